#include "daemon/node/stall_notices.hpp"

#include <nlohmann/json.hpp>

#include "daemon/node/notices.hpp"
#include "storage/base/text.hpp"

namespace xics {
namespace {

std::string why_stalled(const Stall& stall) {
  const bool inward = stall.way == Stall::Way::in;
  const std::string sender = inward ? stall.peer : "this box";
  const std::string receiver = inward ? "this box" : stall.peer;
  const std::string what = stall.count == 1 ? "1 edit or file" : grouped(stall.count) + " edits or files";
  switch (stall.cause) {
    case Stall::Cause::no_room:
      return fmt::format("{} has no room on its disk for {}", receiver, what);
    case Stall::Cause::bad_file:
      return fmt::format("{} from {} arrived damaged", counted(stall.count, "file"), sender);
    case Stall::Cause::unreadable:
      return fmt::format("{} cannot read {} from its disk. Run `xics check` there", sender, what);
    case Stall::Cause::refused:
      return fmt::format("{} refuses {}: {}", receiver, what, stall.detail);
    case Stall::Cause::contacts_fail:
      break;
  }
  return fmt::format("contacts keep ending with edits still waiting: {}", stall.detail);
}

}  // namespace

void add_stall_notices(Json& notices, const std::vector<Stall>& stalls) {
  for (const Stall& stall : stalls)
    add_notice(notices, "stalled", fmt::format("Sync with {} is stuck: {}", stall.peer, why_stalled(stall)),
               {{"peer", stall.peer}, {"cause", name_of(stall.cause)}, {"count", stall.count}});
}

}  // namespace xics
