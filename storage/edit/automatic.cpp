#include "storage/edit/automatic.hpp"

#include <algorithm>
#include <cmath>

#include "storage/base/error.hpp"
#include "storage/edit/cells.hpp"
#include "storage/edit/guessed_places.hpp"

namespace xics {
namespace {

std::string serial_number(const std::string& node_name, RevisionId id) {
  // Crockford's alphabet, which has no letters that a radio or a tired eye confuses.
  constexpr std::string_view alphabet = "0123456789ABCDEFGHJKMNPQRSTVWXYZ";
  std::string run;
  for (unsigned shift = 0; shift < 40; shift += 5) run += alphabet[(id.writer.process >> shift) & 31];
  return fmt::format("{}-{}-{}", node_name, run, id.seq);
}

Value place_as_text(Automatic kind, const Value& geometry) {
  if (geometry.geometry() == nullptr) return {};
  const Position centre = geometry.geometry()->bounds().centre();
  if (kind == Automatic::mgrs) return mgrs_of(centre);
  const auto to_a_centimetre = [](double degrees) { return std::round(degrees * 1e7) / 1e7; };
  return fmt::format("({},{})", to_a_centimetre(centre.lon), to_a_centimetre(centre.lat));
}

}  // namespace

void fill_automatic_fields(Transaction& transaction, Slot& slot, const Layer& layer, Revision& draft) {
  replace_guess(transaction, slot, draft);
  for (const Field& field : layer.fields) {
    if (field.automatic == Automatic::no || draft.find(field.name) != nullptr) continue;
    const Cell* current = slot.feature().find(field.name);
    Stamp time = draft.time;
    Value value;
    if (field.automatic == Automatic::serial) {
      if (slot.exists()) continue;
      value = serial_number(transaction.node_name(), transaction.next_id(slot.layer()));
    } else if (field.automatic == Automatic::author || field.automatic == Automatic::updated) {
      // An older file is not the latest change.
      if (current != nullptr && draft.origin == Origin::dated_file && current->stamp >= time) continue;
      value = field.automatic == Automatic::author ? draft.author : format_time(draft.time);
    } else {
      const CellWrite* moved = draft.find(cell::geometry);
      const Cell* placed = slot.feature().find(cell::geometry);
      if (moved == nullptr || (placed != nullptr && placed->stamp > moved->stamp)) continue;
      // With the geometry's stamp, the text wins and loses together with it.
      time = moved->stamp;
      value = place_as_text(field.automatic, moved->value);
      if (value.is_null() && current == nullptr) continue;
    }
    // An unchanged author is written too, or another node's earlier edit could end up named as the latest.
    CellWrite write = replacing(field.name, std::move(value), time, standing_versions(transaction, slot, field.name));
    write.automatic = true;
    draft.cells.push_back(std::move(write));
  }
}

}  // namespace xics
