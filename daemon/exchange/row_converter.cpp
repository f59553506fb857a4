#include "daemon/exchange/row_converter.hpp"

#include <algorithm>

#include "daemon/exchange/row_id.hpp"
#include "storage/base/error.hpp"
#include "storage/base/text.hpp"
#include "storage/catalogue/field_value.hpp"
#include "storage/lists/places.hpp"

namespace xics {

bool RowConverter::SeenIds::add(Uuid id) {
  // Files number their UUIDs in all sorts of ways, so the two halves are mixed before they pick a slot.
  ByteReader halves{view_of(id.bytes)};
  const auto mixed = [](std::uint64_t x) {
    x = (x ^ (x >> 32)) * 0x9E3779B97F4A7C15ULL;
    return x ^ (x >> 29);
  };
  const std::uint64_t first = mixed(halves.fixed<std::uint64_t>());
  const std::uint64_t mark = std::max<std::uint64_t>(mixed(mixed(first ^ halves.fixed<std::uint64_t>())), 1);
  for (auto slot = static_cast<std::size_t>(mark % slots_.size());; slot = (slot + 1) % slots_.size()) {
    if (slots_[slot] == mark) return false;
    if (slots_[slot] != 0) continue;
    if (++count_ >= slots_.size()) fail(Errc::io, "the file changed while it was being read");
    slots_[slot] = mark;
    return true;
  }
}

RowConverter::RowConverter(const SourceInfo& source, const Matching& matching, const std::string& key,
                           const std::string& issuer, Stamp zone_offset)
    : source_{source},
      matching_{matching},
      key_column_{key.empty() ? source.key_column : find_column(source, key)},
      key_scope_{matching.layer.id + '\n' + (key.empty() ? source.key_scope : "")},
      issuer_{issuer.empty() && !key.empty() ? source.author : issuer},
      zone_offset_{zone_offset},
      seen_{source.rows + 1} {
  const Field* municipality = municipality_field(matching.layer);
  const auto name_of_column = [&](std::size_t column) { return matching.layer.fields[matching.fields[column]].name; };
  for (std::size_t column = 0; column < source.columns.size(); ++column) {
    // A format's own key is among its author's rows already.
    if (!key.empty() && issuer.empty() && &matching.layer.fields[matching.fields[column]] == municipality &&
        column != key_column_)
      municipality_column_ = column;
    column_rank_.push_back(0);
    for (std::size_t other = 0; other < source.columns.size(); ++other)
      if (name_of_column(other) < name_of_column(column)) ++column_rank_.back();
  }
  for (const Field& field : matching.layer.fields)
    if (field.required && field.automatic == Automatic::no) required_.push_back(&field);
}

void RowConverter::note(const SourceRow& row, std::string_view what) {
  constexpr std::size_t most_kinds = 50;
  auto found = notes_.find(what);
  if (found == notes_.end())
    found =
        notes_
            .try_emplace(std::string{notes_.size() < most_kinds ? what : "had further oddities"}, Tally{0, row.place()})
            .first;
  ++found->second.rows;
}

std::vector<std::string> RowConverter::warnings() const {
  std::vector<std::string> all;
  for (const auto& [what, tally] : notes_)
    all.push_back(fmt::format("{} {} ({}{})", counted(tally.rows, "feature"), what, tally.rows > 1 ? "first: " : "",
                              tally.first_place));
  return all;
}

Uuid RowConverter::id_by_key(std::string_view source, std::string_view key) const {
  return row_id_by_key(source.empty() ? key_scope_ : fmt::format("{}\n\n{}", matching_.layer.id, source), key);
}

Uuid RowConverter::identify(const SourceRow& row, const Value& geometry) {
  naming_.by = row.id ? Naming::By::id : key_column_ ? Naming::By::key : Naming::By::content;
  if (row.id) {
    // With its own stamps a second row is just a later state. Without, one of the two would silently be lost.
    if (!seen_.add(*row.id) && !row.shape_stamp)
      fail(Errc::invalid, "an earlier row has the same id {}", row.id->text());
    return *row.id;
  }
  if (key_column_) {
    const auto given =
        std::find_if(row.cells.begin(), row.cells.end(), [&](const auto& each) { return each.column == *key_column_; });
    const std::string key{trimmed(given != row.cells.end() ? given->value.canonical() : "")};
    const std::string& name = source_.columns[*key_column_].name;
    if (key.empty()) fail(Errc::invalid, "its key {} is empty", name);
    const auto town =
        std::ranges::find_if(row.cells, [&](const auto& each) { return each.column == municipality_column_; });
    naming_.key = key;
    naming_.source = town != row.cells.end() ? municipality_name(town->value) : "";
    if (naming_.source.empty() && !issuer_.empty()) naming_.source = municipality_name(issuer_);
    const Uuid id = id_by_key(naming_.source, key);
    if (!seen_.add(id)) fail(Errc::invalid, "an earlier row has the same key {} {}", name, shown(key));
    return id;
  }
  content_.clear();
  content_.text(geometry.canonical());
  for (const SourceRow::Cell& each : row.cells) {
    // As it will be stored, so that 1,200 and 1200 make one feature.
    const Field& field = matching_.layer.fields[matching_.fields[each.column]];
    const bool as_given = field.type == FieldType::text || each.stamp;
    const std::string text =
        as_given ? each.value.canonical() : converted_value(field, each.value, zone_offset_).canonical();
    if (!text.empty()) content_.text(field.name).text(text);
  }
  const Uuid id = row_id_by_content(matching_.layer.id, content_.bytes(), geometry);
  if (seen_.add(id)) return id;
  // Two rows that say the same may be two people, so each is kept.
  return Uuid::derived(id.text(), std::to_string(++repeats_[id]));
}

void RowConverter::add_field(ForeignFeature& feature, SourceRow::Cell& given, const SourceRow& row) {
  const Field& field = matching_.layer.fields[matching_.fields[given.column]];
  Value value;
  if (!given.stamp) {
    value = converted_value(field, std::move(given.value), zone_offset_);
  } else {
    try {
      value = converted_value(field, given.value, zone_offset_);
    } catch (const Error& error) {
      // A stamped cell is as a peer's, which is never refused for not fitting our definition.
      if (error.code() != Errc::invalid) throw;
      note(row, fmt::format("had a value that does not fit {}, kept as it was", field.name));
      value = std::move(given.value);
    }
  }
  if (field.automatic != Automatic::no && value.canonical().empty()) return;
  if (field.type == FieldType::choice && !field.open && value.text() != nullptr && !field.has_choice(*value.text()))
    note(row, fmt::format("had {} for {}, which is not one of its choices, kept as it was", shown(*value.text()),
                          field.name));
  feature.cells.push_back({field.name, std::move(value), given.stamp});
}

ForeignFeature RowConverter::convert(SourceRow& row) {
  if (!row.fault.empty()) fail(Errc::invalid, "{}", row.fault);
  if (row.shape && row.shape->close_rings())
    row.mended.emplace_back("had a polygon ring that was not closed, which was closed");
  Value geometry = row.shape ? Value{Geometry{*row.shape}} : Value{};
  std::sort(row.cells.begin(), row.cells.end(),
            [&](const auto& a, const auto& b) { return column_rank_[a.column] < column_rank_[b.column]; });

  ForeignFeature feature{identify(row, geometry), std::move(row.other_cells)};
  feature.cells.reserve(feature.cells.size() + row.cells.size() + 1);
  // A row that stamps its deletion but not its missing shape, as an outbox's does, says nothing of the place.
  const bool withholds_shape = !row.shape && !row.shape_stamp && !feature.cells.empty() && feature.cells[0].stamp;
  for (SourceRow::Cell& given : row.cells) add_field(feature, given, row);
  const auto after_geometry = [](const ForeignFeature::Cell& each) { return each.name > cell::geometry; };
  if (source_.has_positions && !withholds_shape)
    feature.cells.insert(std::find_if(feature.cells.begin(), feature.cells.end(), after_geometry),
                         {std::string{cell::geometry}, std::move(geometry), row.shape_stamp});
  for (const Field* field : required_) {
    if (withholds_shape) break;
    const auto gives = [&](const ForeignFeature::Cell& each) {
      return each.name == field->name && !each.value.canonical().empty();
    };
    if (std::none_of(feature.cells.begin(), feature.cells.end(), gives))
      note(row, fmt::format("had no {}, which is required", field->name));
  }
  for (const std::string_view what : row.mended) note(row, what);
  return feature;
}

}  // namespace xics
