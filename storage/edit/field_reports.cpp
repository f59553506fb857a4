#include "storage/edit/field_reports.hpp"

#include "storage/base/text.hpp"
#include "storage/catalogue/field_value.hpp"
#include "storage/edit/entry.hpp"
#include "storage/model/merge.hpp"

namespace xics {

Feature acknowledge(Transaction& transaction, const LayerKey& layer, Uuid id, const Actor& actor) {
  check_name(actor.author, "a name");
  Slot slot = open_present(transaction, layer, id);
  const std::string name = std::string{cell::acknowledgement_prefix} + actor.author;
  if (slot.feature().value(name).is_null())
    write_cells(transaction, slot, actor, {{name, format_time(actor.now)}}, Conflicts::none);
  return slot.feature();
}

Uuid position_feature_of(std::string_view device) { return Uuid::derived(position_layer, device); }

bool record_position(Transaction& transaction, Mode mode, const Actor& actor, const PositionReport& report) {
  constexpr double resting_metres = 20;
  check_name(report.device, "a device's name");
  Values values{{std::string{cell::geometry}, Geometry{Shape::point(report.position)}}};
  Slot slot = transaction.open({mode, std::string{position_layer}}, position_feature_of(report.device));
  const Feature& last = slot.feature();
  if (last.geometry() != nullptr && !last.deleted()) {
    // A stamp left by a clock that ran ahead must not silence the device until then, so the last report's own time
    // counts.
    const auto latest = transaction.revisions(slot.layer(), last.id, [taken = false](RevisionId) mutable {
      return std::exchange(taken, true) ? Reader::Pick::stop : Reader::Pick::take;
    });
    const bool moved = metres_between(last.geometry()->bounds().centre(), report.position) >= resting_metres;
    if (std::abs(actor.now - latest.front().time) < (moved ? minute_ms : 10 * minute_ms)) return false;
  }
  const Cell* shown = last.find(cell::geometry);
  if (shown != nullptr && actor.now < shown->made() &&
      shown->made() <= report.received.value_or(actor.now) + clock_tolerance) {
    CellWrite earlier{values[0].first, values[0].second, actor.now, true};
    if (holds_version(transaction.revisions_of(slot), earlier.name, earlier.version())) return false;
    transaction.record(slot, {.time = actor.now, .author = actor.author, .cells = {std::move(earlier)}});
    return true;
  }
  const auto set_if_changed = [&](std::string_view name, Value value) {
    if (last.value(name) != value) values.emplace_back(name, std::move(value));
  };
  set_if_changed("device_number", report.device);
  set_if_changed("device_user", actor.author);
  set_if_changed(cell::deleted, {});
  if (!report.agency.empty())
    set_if_changed("agency",
                   entered_value(*transaction.catalogue().get(position_layer).field("agency"), report.agency));
  // A tablet that moves from one box to another has not disagreed with itself.
  write_cells(transaction, slot, actor, std::move(values), Conflicts::none);
  return true;
}

}  // namespace xics
