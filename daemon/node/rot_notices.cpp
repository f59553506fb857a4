#include "daemon/node/rot_notices.hpp"

#include <nlohmann/json.hpp>

#include "daemon/node/notices.hpp"
#include "storage/base/error.hpp"
#include "storage/base/text.hpp"

namespace xics {
namespace {

std::string damage_listed(const DamageRecord& record) {
  std::vector<std::string> parts;
  for (const auto& [count, noun] :
       {std::pair{record.revisions, "edit"}, {record.rows, "row"}, {record.files, "attachment"}})
    if (count > 0) parts.push_back(counted(count, noun));
  std::string text = parts.empty() ? "" : fmt::format("Damage was found in this box's data: {}. ", joined(parts, ", "));
  if (record.intrusions > 0) text += "Another program removed the guard on the database, which has been put back. ";
  if (record.disputes > 0)
    text += fmt::format("{} had two values before the upgrade; choose the right one among the conflicts. ",
                        counted(record.disputes, "feature"));
  return text;
}

}  // namespace

void add_rot_notices(Json& notices, Store& store) {
  const DamageRecord record = store.read().damage_record();
  const DamageLog::Pending pending = store.damage().pending();
  const std::uint64_t awaited = store.holdings().lacking(record.given_up).count();
  const Json particulars{{"count", record.count()}};
  if (!pending.structure.empty()) {
    add_notice(
        notices, "rot_waiting",
        fmt::format("The database is damaged: {}. It will be rebuilt once the disk has three times its size free",
                    pending.structure),
        particulars);
  } else if (!pending.features.empty()) {
    add_notice(notices, "rot_waiting",
               damage_listed(record) + "Some damaged data is not mended yet. It is not shown or sent", particulars);
  } else if (awaited > 0) {
    add_notice(notices, "rot_waiting",
               fmt::format("{}Sound values were kept, and another box must still send {} again. Replace the card",
                           damage_listed(record), counted(awaited, "item")),
               particulars);
  } else if (record.count() > 0) {
    add_notice(notices, "rot_mended",
               damage_listed(record) +
                   "The damage has been mended. Unless another program wrote to the files, replace the card. "
                   "`xics check --dismiss` ends this warning",
               particulars);
  }
}

}  // namespace xics
