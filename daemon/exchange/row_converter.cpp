#include "daemon/exchange/row_converter.hpp"

#include <algorithm>

#include "daemon/exchange/row_id.hpp"
#include "daemon/formats/common/places/shapes.hpp"
#include "daemon/formats/common/text/vocabulary.hpp"
#include "storage/base/error.hpp"
#include "storage/base/limits.hpp"
#include "storage/base/text.hpp"
#include "storage/catalogue/field_value.hpp"
#include "storage/lists/places.hpp"

namespace xics {
namespace {

// The value as it is stored. One that does not fit stays as it is, which every box has always taken from a peer.
Value converted_or_kept(const Field& field, Value value, Stamp zone_offset, std::string& fault) {
  if (field.type == FieldType::text || field.type == FieldType::longtext)
    return converted_value(field, std::move(value), zone_offset);
  try {
    return converted_value(field, value, zone_offset);
  } catch (const Error& error) {
    if (error.code() != Errc::invalid) throw;
    fault = error.what();
    return value;
  }
}

// The first of 名称, 避難所名, 氏名 and the like. 市区町村名 comes before those, and tells no row from the next.
std::optional<std::size_t> name_column_of(const SourceInfo& source) {
  for (std::size_t column = 0; column < source.columns.size(); ++column) {
    const std::vector<std::string>& samples = source.columns[column].samples;
    if (header_words().name_endings.ends(bare_label(source.columns[column].name)) && !samples.empty() &&
        std::ranges::count(samples, samples[0]) == 1)
      return column;
  }
  return std::nullopt;
}

}  // namespace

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
      name_column_{name_column_of(source)},
      key_scope_{matching.layer.id + '\n' + (key.empty() ? source.key_scope : "")},
      issuer_{issuer.empty() && !key.empty() ? source.author : issuer},
      zone_offset_{zone_offset},
      seen_{source.rows + 1},
      doubts_{!source.crs.empty()},
      clears_typed_place_{source.has_positions && matching.layer.field(typed_place_column) != nullptr} {
  const Field* municipality = municipality_field(matching.layer);
  const auto name_of_column = [&](std::size_t column) { return matching.layer.fields[matching.fields[column]].name; };
  for (std::size_t column = 0; column < source.columns.size(); ++column) {
    // A format's own key is among its author's rows already.
    if (!key.empty() && issuer.empty() && &matching.layer.fields[matching.fields[column]] == municipality &&
        column != key_column_)
      municipality_column_ = column;
    if (name_of_column(column) == typed_place_column) clears_typed_place_ = false;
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
  std::vector<std::string> all = matching_.warnings;
  for (Doubt& doubt : doubts()) all.push_back(std::move(doubt.warning));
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
    const Uuid id = row.piece ? Uuid::derived(row.id->text(), geojson_name(*row.piece)) : *row.id;
    // With its own stamps a second row is just a later state. Without, one of the two would silently be lost.
    if (!seen_.add(id) && !row.shape_stamp) fail(Errc::invalid, "an earlier row has the same id {}", row.id->text());
    return id;
  }
  if (key_column_) {
    const auto given =
        std::find_if(row.cells.begin(), row.cells.end(), [&](const auto& each) { return each.column == *key_column_; });
    const std::string key{trimmed(given != row.cells.end() ? given->value.canonical() : "")};
    const std::string& name = source_.columns[*key_column_].name;
    if (key.empty()) fail(Errc::invalid, "its key {} is empty", name);
    const auto town =
        std::ranges::find_if(row.cells, [&](const auto& each) { return each.column == municipality_column_; });
    naming_.key = row.piece ? fmt::format("{}\n{}", key, geojson_name(*row.piece)) : key;
    naming_.source = town != row.cells.end() ? municipality_name(town->value) : "";
    if (naming_.source.empty() && !issuer_.empty()) naming_.source = municipality_name(issuer_);
    const Uuid id = id_by_key(naming_.source, naming_.key);
    if (!seen_.add(id)) fail(Errc::invalid, "an earlier row has the same key {} {}", name, shown(key));
    return id;
  }
  content_.clear();
  content_.text(geometry.canonical());
  for (const SourceRow::Cell& each : row.cells) {
    if (!source_.columns[each.column].identifies) continue;
    // As it will be stored, so that 1,200 and 1200 make one feature.
    const Field& field = matching_.layer.fields[matching_.fields[each.column]];
    const bool as_given = field.type == FieldType::text || each.stamp;
    std::string fault;
    const std::string text =
        as_given ? each.value.canonical() : converted_or_kept(field, each.value, zone_offset_, fault).canonical();
    if (!text.empty()) content_.text(field.name).text(text);
  }
  const Uuid id = row_id_by_content(matching_.layer.id, content_.bytes(), geometry);
  if (seen_.add(id)) return id;
  // Two rows that say the same may be two people, so each is kept.
  return Uuid::derived(id.text(), std::to_string(++repeats_[id]));
}

void RowConverter::add_field(ForeignFeature& feature, SourceRow::Cell& given, const SourceRow& row) {
  const Field& field = matching_.layer.fields[matching_.fields[given.column]];
  std::string fault;
  Value value = converted_or_kept(field, std::move(given.value), zone_offset_, fault);
  // A stamped cell is as a peer's, and no one here has mistyped it.
  if (!fault.empty() && given.stamp)
    note(row, fmt::format("had a value that does not fit {}, kept as it was", field.name));
  else if (!fault.empty() && !row.piece)
    doubts_.add({row.place(), source_.columns[given.column].name, value.canonical(),
                 fmt::format("{}: {}. It was kept as typed", row.place(), fault)});
  if (field.automatic != Automatic::no && value.canonical().empty()) return;
  if (field.type == FieldType::choice && !field.open && value.text() != nullptr && !field.has_choice(*value.text()))
    note(row, fmt::format("had {} for {}, which is not one of its choices, kept as it was", shown(*value.text()),
                          field.name));
  feature.cells.push_back({field.name, std::move(value), given.stamp});
}

Value RowConverter::geometry_of(SourceRow& row, std::string& fault) {
  if (!row.shape) return {};
  if (row.shape->close_rings()) row.mended.emplace_back("had a polygon ring that was not closed, which was closed");
  try {
    return Geometry{*row.shape};
  } catch (const Error& error) {
    // With a stamp, what is left of it would replace a good shape on every box.
    if (error.code() != Errc::invalid || row.shape_stamp) throw;
    fault = error.what();
  }
  const auto sound = sound_parts_of(*row.shape);
  return sound ? Value{Geometry{*sound}} : Value{};
}

void RowConverter::doubt_place(const SourceRow& row, const Value& geometry, const std::string& fault) {
  if (geometry.geometry() != nullptr && !row.shape_stamp && !row.piece)
    doubts_.note_position(row, *geometry.geometry());
  if (fault.empty()) return;
  if (geometry.is_null())
    doubts_.add({row.place(), std::string{position_cell}, row.unread_place ? row.unread_place->words : "",
                 fmt::format("{}: {}. It was imported as unplaced", row.place(), fault)});
  else
    doubts_.add({row.place(), {}, {}, fmt::format("{}: {}. The rest of its shape was kept", row.place(), fault)});
}

ForeignFeature RowConverter::convert(SourceRow& row) {
  if (!row.fault.empty()) fail(Errc::invalid, "{}", row.fault);
  std::string place_fault = row.unread_place ? row.unread_place->cause : "";
  if (row.shape_stamp && row.unread_place) fail(Errc::invalid, "{}", place_fault);
  Value geometry = geometry_of(row, place_fault);
  std::sort(row.cells.begin(), row.cells.end(),
            [&](const auto& a, const auto& b) { return column_rank_[a.column] < column_rank_[b.column]; });

  const auto named = std::ranges::find_if(row.cells, [&](const auto& each) { return each.column == name_column_; });
  doubts_.begin_row(named != row.cells.end() && named->value.weight() < limits::kib ? named->value.canonical() : "");
  ForeignFeature feature{identify(row, geometry), std::move(row.other_cells)};
  feature.cells.reserve(feature.cells.size() + row.cells.size() + 1);
  // A row that stamps its deletion but not its missing shape, as an outbox's does, says nothing of the place.
  const bool withholds_shape = !row.shape && !row.shape_stamp && !feature.cells.empty() && feature.cells[0].stamp;
  for (SourceRow::Cell& given : row.cells) add_field(feature, given, row);
  if (clears_typed_place_ && !row.shape_stamp && !withholds_shape)
    feature.cells.insert(
        std::ranges::find_if(feature.cells, [](const auto& each) { return each.name > typed_place_column; }),
        {std::string{typed_place_column}, {}});
  doubt_place(row, geometry, place_fault);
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
