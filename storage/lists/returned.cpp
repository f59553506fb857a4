#include "storage/lists/returned.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "storage/base/error.hpp"
#include "storage/base/text.hpp"
#include "storage/edit/automatic.hpp"
#include "storage/incidents/marks.hpp"

namespace xics {
namespace {

// A spreadsheet program saves one as the other.
std::string exports_setting(const LayerKey& layer, std::string_view format) {
  const std::string name = ascii_lower(format);
  const bool is_table = name.starts_with("csv") || name == "xlsx";
  return fmt::format("exports {} {} {}", name_of(layer.mode), layer.id, is_table ? "table" : "map");
}

// To a centimetre, and whichever way a format turns its rings.
std::vector<std::pair<std::int64_t, std::int64_t>> corners_of(const Geometry& geometry) {
  std::vector<std::pair<std::int64_t, std::int64_t>> corners;
  const Shape shape = geometry.shape();
  for (const Shape::Part& part : shape.parts)
    for (const Shape::Ring& ring : part)
      for (const Position position : ring)
        corners.emplace_back(std::llround(position.lon * 1e7), std::llround(position.lat * 1e7));
  if (part_type(shape.type) == ShapeType::polygon) std::ranges::sort(corners);
  return corners;
}

std::string as_tables_keep_it(const Value& value) {
  std::string text{trimmed(value.canonical())};
  std::erase(text, '\r');
  return text;
}

bool looks_same(std::string_view name, const Value& given, const Value& held) {
  if (given.same_as(held)) return true;
  if (name == cell::published) return given.same_as(true) == held.same_as(true);
  if (given.geometry() != nullptr && held.geometry() != nullptr)
    return corners_of(*given.geometry()) == corners_of(*held.geometry());
  if (given.number() != nullptr && held.number() != nullptr)
    return std::abs(*given.number() - *held.number()) <= std::abs(*held.number()) * 1e-14;
  return as_tables_keep_it(given) == as_tables_keep_it(held);
}

bool is_compared(std::string_view name) { return name != cell::deleted && !cell::is_list_item(name); }

std::size_t differences(const ForeignFeature& row, const Feature& state) {
  return static_cast<std::size_t>(std::ranges::count_if(row.cells, [&](const ForeignFeature::Cell& each) {
    return is_compared(each.name) && !looks_same(each.name, each.value, state.value(each.name));
  }));
}

void take_later_cells(Feature& state, const Revision& revision) {
  for (const CellWrite& write : revision.cells) {
    const Cell* held = state.find(write.name);
    if (held == nullptr || held->stamp < write.stamp ||
        (held->stamp == write.stamp && held->value.ranks_below(write.value)))
      state.set({write.name, write.value, write.stamp});
  }
}

struct Base {
  Feature state;
  // What was held at the export, if it was made here.
  const Holdings* held = nullptr;
};

// The state that is nearest to the row, and of equals the earliest, so that a doubt ends as a conflict.
Base base_of(const ForeignFeature& row, const std::vector<Revision>& revisions, const std::vector<Holdings>& exports) {
  Base best;
  std::size_t fewest = SIZE_MAX;
  const auto consider = [&](const Feature& state, const Holdings* held) {
    if (const std::size_t count = differences(row, state); count < fewest) {
      fewest = count;
      best.state = state;
      best.held = held;
    }
  };
  Feature state;
  for (const Revision& revision : revisions) {
    take_later_cells(state, revision);
    consider(state, nullptr);
  }
  // One cell that is back at an earlier value is more likely the person's change than the mark of an unknown export.
  fewest += 2;
  for (auto held = exports.rbegin(); held != exports.rend(); ++held) {
    Feature exported;
    for (const Revision& revision : revisions)
      if (held->contains(revision.id())) take_later_cells(exported, revision);
    if (!exported.cells.empty()) consider(exported, &*held);
  }
  return best;
}

enum class CellReading { as_exported, put_back, changed };

// Another box may have exported a state that this one never showed, having had the same edits in another order. Only a
// value from before a known export can be one that the person put back.
CellReading reading_of(const ForeignFeature::Cell& given, const Base& base, const std::vector<Revision>& revisions) {
  if (looks_same(given.name, given.value, base.state.value(given.name))) return CellReading::as_exported;
  CellReading reading = CellReading::changed;
  for (const Revision& revision : revisions) {
    const CellWrite* write = revision.find(given.name);
    if (write == nullptr || !looks_same(given.name, given.value, write->value)) continue;
    if (base.held == nullptr || !base.held->contains(revision.id())) return CellReading::as_exported;
    reading = CellReading::put_back;
  }
  return reading;
}

}  // namespace

void note_export(Store& store, const LayerKey& layer, std::string_view format, const Holdings& held) {
  constexpr std::size_t most_noted = 20;
  store.write([&](Transaction& transaction) {
    const IdSet of_layer = held.ids({}).revisions().where([&](WriterId id) {
      const auto writer = transaction.writer(id);
      return writer && writer->layer == layer;
    });
    const std::string mark = mark_of(Holdings{of_layer}).canonical();
    const std::string noted = transaction.meta(exports_setting(layer, format)).value_or("");
    if (noted.substr(0, noted.find(' ')) == mark) return;
    std::vector<std::string> marks{mark};
    for (const std::string_view each : split(noted, ' '))
      if (!each.empty() && marks.size() < most_noted) marks.emplace_back(each);
    transaction.set_meta(exports_setting(layer, format), joined(marks, " "));
  });
}

ReturnedExport::ReturnedExport(Reader& reader, LayerKey layer, std::string_view format) : layer_{std::move(layer)} {
  const std::string noted = reader.meta(exports_setting(layer_, format)).value_or("");
  for (const std::string_view each : split(noted, ' '))
    if (!each.empty()) exports_.push_back(read_mark(each));
}

std::optional<Imported> ReturnedExport::merge(Transaction& transaction, const Layer& layer, const ForeignFeature& row,
                                              const Actor& actor) {
  const auto is_foreign = [](const ForeignFeature::Cell& each) {
    return each.stamp || (each.name == cell::deleted && !each.value.is_null());
  };
  Slot slot = transaction.open(layer_, row.id);
  if (!slot.exists() || std::ranges::any_of(row.cells, is_foreign)) return std::nullopt;
  if (differences(row, slot.feature()) == 0) return Imported::unchanged;
  const Base base = base_of(row, transaction.revisions_of(slot), exports_);

  Revision draft{.time = actor.now, .author = actor.author};
  for (const ForeignFeature::Cell& each : row.cells) {
    const Field* field = layer.field(each.name);
    if (!is_compared(each.name) || (field != nullptr && field->automatic != Automatic::no) ||
        looks_same(each.name, each.value, slot.feature().value(each.name)))
      continue;
    const CellReading reading = reading_of(each, base, transaction.revisions_of(slot));
    const bool untouched = reading == CellReading::as_exported;
    if (Tally& tally = untouched ? kept_ : put_back_; reading != CellReading::changed && tally.cells++ == 0)
      tally.first = fmt::format("{} of the feature {}", each.name, row.id.text());
    if (untouched) continue;
    const Cell* exported = base.state.find(each.name);
    const Cell* current = slot.feature().find(each.name);
    std::vector<Version> seen;
    if (exported != nullptr)
      seen = current != nullptr && current->version() == exported->version()
                 ? standing_versions(transaction, slot, each.name)
                 : std::vector{exported->version()};
    // It wins, and an edit made since the export stays listed as a conflict.
    draft.cells.push_back(replacing(each.name, each.value,
                                    std::max(actor.now, current != nullptr ? current->stamp + 1 : actor.now),
                                    std::move(seen)));
  }
  if (draft.cells.empty()) return Imported::unchanged;
  fill_automatic_fields(transaction, slot, layer, draft);
  transaction.record(slot, std::move(draft));
  return Imported::updated;
}

}  // namespace xics
