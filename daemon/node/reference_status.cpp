#include "daemon/node/reference_status.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "daemon/node/notices.hpp"
#include "storage/base/text.hpp"
#include "storage/references/shelf.hpp"

namespace xics {
namespace {

std::string_view reference_state(const ReferenceShelf& shelf, const Reference& reference) {
  if (reference.is_here()) return reference.outdated ? "outdated" : "here";
  return shelf.has_room_for(reference.blob) ? "waiting" : "no_room";
}

}  // namespace

Json reference_json(const Node& node, const Reference& reference) {
  const ReferenceShelf shelf{node.folder.path()};
  const Json about = Json::parse(reference.about, nullptr, false);
  return {{"id", reference.id.text()},
          {"kind", reference.kind},
          {"name", reference.name},
          {"size", reference.blob.size},
          {"sha256", to_hex(view_of(reference.blob.sha256))},
          {"box", reference.box},
          {"added", format_stamp(reference.added)},
          {"state", reference_state(shelf, reference)},
          {"received", shelf.received(reference.blob)},
          {"asked", std::ranges::count(reference.asked_by, to_hex(node.identity.id())) > 0},
          {"received_by", reference.received_by},
          {"about", about.is_object() ? about : Json::object()}};
}

void add_reference_notices(Json& notices, Node& node) {
  const ReferenceShelf shelf{node.folder.path()};
  for (const Reference& each : list_references(node.store))
    if (reference_state(shelf, each) == "no_room")
      add_notice(notices, "reference_no_room",
                 fmt::format("This box has no room for {} ({}), which another box added. Free some of its disk, or "
                             "remove maps that are no longer needed",
                             shown(each.name), byte_size(each.blob.size)),
                 {{"name", each.name}, {"size", each.blob.size}});
}

}  // namespace xics
