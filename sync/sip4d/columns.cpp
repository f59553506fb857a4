#include "sync/sip4d/columns.hpp"

#include <algorithm>
#include <cmath>

#include "storage/base/error.hpp"
#include "storage/model/value_json.hpp"

namespace xics::sip4d {
namespace {

ColumnType column_type_for(const Field& field) {
  switch (field.type) {
    case FieldType::integer:
      return ColumnType::integer;
    case FieldType::number:
      return ColumnType::real;
    case FieldType::datetime:
      return ColumnType::datetime;
    case FieldType::checkbox:
      return ColumnType::list;
    default:
      return field.choices.empty() ? ColumnType::string : ColumnType::list;
  }
}

void append_text_list(std::string& out, const std::vector<std::string>& texts) {
  for (const std::string& text : texts) {
    out += &text == texts.data() ? '[' : ',';
    append_json_string(out, text);
  }
  out += ']';
}

// Leaves the object open for more members.
void open_column(std::string& out, std::string_view name, std::string_view label, ColumnType type, bool shown) {
  out += R"({"name":")";
  out += name;
  out += R"(","jname":)";
  append_json_string(out, label);
  out += shown ? R"(,"show":true,"type":")" : R"(,"show":false,"type":")";
  out += column_types.at(static_cast<std::size_t>(type));
  out += '"';
}

std::string list_items_json(const Feature& feature) {
  std::string json;
  for (const Cell& each : feature.cells) {
    if (!cell::is_list_item(each.name)) continue;
    json += json.empty() ? '{' : ',';
    append_json_string(json, each.name);
    json += R"(:{"value":)";
    append_json_value(json, each.value);
    json += fmt::format(R"(,"update":"{}"}})", format_stamp(each.stamp));
  }
  return json.empty() ? json : json + '}';
}

}  // namespace

Columns::Columns(const Layer& layer, Options options) : layer_{layer}, options_{options} {
  if (options.thin) return;
  for (const Field& field : layer.fields) add_defined(field.name, {});
  add_defined(std::string{cell::published}, {});
  add_defined(std::string{cell::deleted}, {});
}

Columns::Column& Columns::add(std::string_view cell_name, std::string label, ColumnType type) {
  by_cell_.emplace(cell_name, columns_.size());
  Column& column =
      columns_.emplace_back(Column{std::string{cell_name}, column_name_for(cell_name), std::move(label), type});
  column.value_key = ",\"" + column.name + "\":";
  column.stamp_key = fmt::format(",\"{}{}\":", column.name, stamp_suffix);
  column.shown = cell::is_field(cell_name);
  return column;
}

Columns::Column& Columns::add_defined(const std::string& cell_name, const Value& first_value) {
  if (cell_name == cell::deleted) return add(cell_name, "削除時刻", ColumnType::datetime);
  Field stand_in{cell_name};
  if (cell_name == cell::published) stand_in = {cell_name, FieldType::checkbox, {{"ja", "公開フラグ"}}};
  if (first_value.integer() != nullptr) stand_in.type = FieldType::integer;
  if (first_value.number() != nullptr) stand_in.type = FieldType::number;
  const Field* defined = layer_.field(cell_name);
  const Field& field = defined != nullptr ? *defined : stand_in;
  Column& column = add(cell_name, label_in_japanese(field.label, cell_name), column_type_for(field));
  column.keys = field.type == FieldType::checkbox ? std::vector<std::string>{"false", "true"} : field.choice_values();
  return column;
}

void Columns::widen(Column& column, const Value& value) {
  constexpr std::size_t most_keys = 1000;
  constexpr std::int64_t exact_as_double = std::int64_t{1} << 53;
  const bool whole = value.integer() != nullptr;
  switch (column.type) {
    case ColumnType::string:
      return;
    case ColumnType::integer:
      // Text keeps the digits of the whole numbers already seen, which a Double might not.
      if (!whole) column.type = ColumnType::string;
      return;
    case ColumnType::real:
      if (whole ? *value.integer() > exact_as_double || *value.integer() < -exact_as_double : value.number() == nullptr)
        column.type = ColumnType::string;
      return;
    case ColumnType::datetime:
      if (value.text() == nullptr || !is_datetime(*value.text())) column.type = ColumnType::string;
      return;
    case ColumnType::list:
      if (std::string key = value.canonical();
          !key.empty() && std::count(column.keys.begin(), column.keys.end(), key) == 0)
        column.keys.push_back(std::move(key));
      if (column.keys.size() > most_keys) column.type = ColumnType::string;
  }
}

void Columns::survey(const Feature& feature) {
  if (feature.geometry() == nullptr) any_unplaced_ = true;
  last_surveyed_.resize(std::max(last_surveyed_.size(), feature.cells.size()));
  auto expected = last_surveyed_.begin();
  for (const Cell& each : feature.cells) {
    std::size_t& index = *expected++;
    if (index >= columns_.size() || columns_[index].cell_name != each.name) {
      if (each.name == cell::geometry || cell::is_list_item(each.name)) {
        any_list_item_ = any_list_item_ || (options_.list_items && each.name != cell::geometry);
        continue;
      }
      if (!by_cell_.contains(each.name)) add_defined(each.name, each.value);
      index = by_cell_.at(each.name);
    }
    if (!each.value.is_null()) widen(columns_[index], each.value);
  }
}

std::optional<ColumnType> Columns::type_of(const std::string& cell_name) const {
  const auto known = by_cell_.find(cell_name);
  return known == by_cell_.end() ? std::nullopt : std::optional{columns_[known->second].type};
}

bool Columns::carries_exactly(std::optional<ColumnType> type, const Value& value) {
  if (!type) return value.geometry() != nullptr;
  if (type == ColumnType::integer) return value.integer() != nullptr;
  return type == ColumnType::real ? value.number() != nullptr : value.text() != nullptr;
}

std::string Columns::to_json(std::string_view code) const {
  std::string out;
  std::size_t count = 0;
  const auto add_hidden = [&](std::string_view name, std::string_view label, ColumnType type) {
    open_column(out, name, label, type, false);
    out += "},\n";
    ++count;
  };
  add_hidden(id_column, "UUID", ColumnType::string);
  add_hidden("geometry_update", "ジオメトリ更新日時", ColumnType::datetime);
  for (const Column& column : columns_) {
    open_column(out, column.name, column.label, column.type, column.shown);
    out += R"(,"connid":)";
    append_json_string(out, column.cell_name);
    if (column.type == ColumnType::list) {
      out += fmt::format(R"(,"num_key":{},"key_list":)", column.keys.size());
      append_text_list(out, column.keys);
      out += R"(,"value_list":)";
      append_text_list(out, column.keys);
    }
    out += "},\n";
    ++count;
    add_hidden(column.name + std::string{stamp_suffix}, column.label + "更新日時", ColumnType::datetime);
  }
  if (any_unplaced_) add_hidden(no_geometry_column, "位置なし", ColumnType::string);
  if (any_list_item_) add_hidden(list_items_column, "添付ファイル等", ColumnType::string);
  out.resize(out.size() - 2);
  return fmt::format("{{\"version\":\"1\",\"code\":\"{}\",\"num_column\":{},\"columns\":[\n{}\n]}}\n", code, count,
                     out);
}

void Columns::append_stamp(std::string& out, const Cell* cell) {
  if (cell == nullptr) {
    out += "null";
    return;
  }
  // Most of a feature's cells share one stamp.
  if (cell->stamp != last_stamp_ || last_stamp_json_.empty()) last_stamp_json_ = '"' + format_stamp(cell->stamp) + '"';
  last_stamp_ = cell->stamp;
  out += last_stamp_json_;
}

void Columns::append(std::string& out, const Feature& feature) {
  // What varies most comes together, and the stamps after it in one run, which is what compresses best.
  out += R"({"type":"Feature","geometry":)";
  if (feature.geometry() != nullptr)
    append_json_geometry(out, *feature.geometry());
  else
    out += R"({"type":"Point","coordinates":[0.0,0.0]})";
  out += R"(,"properties":{"uuid":")";
  out += feature.id.text();
  out += '"';
  cells_.clear();
  for (Column& column : columns_) {
    const Cell* found = cells_.emplace_back(feature.find(column.cell_name, column.hint));
    if (found == nullptr && options_.thin) continue;
    out += column.value_key;
    if (found == nullptr || found->value.is_null())
      out += "null";
    else if (column.type == ColumnType::real && found->value.integer() != nullptr)
      append_json_number(out, static_cast<double>(*found->value.integer()));
    else if (column.type == ColumnType::real || column.type == ColumnType::integer || found->value.text() != nullptr)
      append_json_value(out, found->value);
    else
      append_json_string(out, found->value.canonical());
  }
  out += R"(,"geometry_update":)";
  append_stamp(out, feature.find(cell::geometry));
  for (std::size_t index = 0; index < columns_.size(); ++index) {
    if (cells_[index] == nullptr && options_.thin) continue;
    out += columns_[index].stamp_key;
    append_stamp(out, cells_[index]);
  }
  if (feature.geometry() == nullptr) out += fmt::format(R"(,"{}":"true")", no_geometry_column);
  if (const std::string items = any_list_item_ ? list_items_json(feature) : ""; !items.empty()) {
    out += fmt::format(R"(,"{}":)", list_items_column);
    append_json_string(out, items);
  }
  out += "}}";
}

}  // namespace xics::sip4d
