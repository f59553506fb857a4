#include "daemon/formats/geojson/property_reader.hpp"

#include <nlohmann/json.hpp>

#include "storage/base/error.hpp"
#include "storage/base/limits.hpp"
#include "storage/base/text.hpp"
#include "storage/catalogue/field_value.hpp"
#include "storage/model/value_json.hpp"

namespace xics {
namespace {

constexpr unsigned bit_of(Value::Kind kind) { return 1U << static_cast<unsigned>(kind); }

std::optional<FieldType> declared_type(const sip4d::Package::Column& column) {
  using sip4d::ColumnType;
  if (!column.type) return std::nullopt;
  if (column.type == ColumnType::integer) return FieldType::integer;
  if (column.type == ColumnType::real) return FieldType::number;
  if (column.type == ColumnType::datetime) return FieldType::datetime;
  if (column.type == ColumnType::string || column.choices.empty()) return FieldType::text;
  const bool is_flag =
      column.choices.size() == 2 && column.choices[0].second == "false" && column.choices[1].second == "true";
  return is_flag ? FieldType::checkbox : FieldType::choice;
}

FieldType type_for_kinds(unsigned kinds) {
  if (kinds == bit_of(Value::Kind::integer)) return FieldType::integer;
  if (kinds == bit_of(Value::Kind::flag)) return FieldType::checkbox;
  const bool all_numbers = kinds != 0 && (kinds & ~(bit_of(Value::Kind::integer) | bit_of(Value::Kind::number))) == 0;
  return all_numbers ? FieldType::number : FieldType::text;
}

bool is_unset(const RawFeature::Property& value) {
  return value.kind == Value::Kind::null || (value.kind == Value::Kind::text && value.text.empty());
}

void read_list_items(std::string_view text, SourceRow& row) {
  const Json items = parse_json(text, sip4d::list_items_column);
  for (const auto& item : items.items()) {
    const auto stamp = parse_rfc3339(text_or_empty(item.value(), "update"));
    if (!stamp || !cell::is_list_item(item.key())) fail(Errc::invalid, "{} is malformed", sip4d::list_items_column);
    const Json* value = member(item.value(), "value");
    row.other_cells.push_back({item.key(), value != nullptr ? scalar_from_json(*value) : Value{}, stamp});
  }
}

}  // namespace

PropertyReader::PropertyReader(Dialect dialect, const std::vector<sip4d::Package::Column>& declared)
    : dialect_{dialect} {
  for (const auto& column : declared) {
    const std::size_t index = index_of(column.name, 0);
    properties_[index].declared = column;
  }
}

std::size_t PropertyReader::index_of(std::string_view name, std::size_t position) {
  if (position < last_order_.size() && properties_[last_order_[position]].declared.name == name)
    return last_order_[position];
  auto known = by_name_.find(name);
  if (known == by_name_.end()) {
    // A stamp for every field, and a few more.
    if (properties_.size() > 2 * limits::fields_per_layer + 10)
      fail(Errc::too_large, "the file has more than {} columns", limits::fields_per_layer);
    known = by_name_.emplace(name, properties_.size()).first;
    properties_.push_back({{std::string{name}, {}, {}, {}, {}}});
  }
  if (position < 2 * properties_.size()) {
    last_order_.resize(std::max(last_order_.size(), position + 1));
    last_order_[position] = known->second;
  }
  return known->second;
}

void PropertyReader::survey_value(Property& property, const RawFeature::Property& value) const {
  if (value.kind != Value::Kind::null) property.kinds |= bit_of(value.kind);
  if (is_unset(value)) return;
  if (property.samples.size() < column_samples)
    property.samples.push_back(value.value().canonical().substr(0, limits::name_bytes));
  if (value.kind == Value::Kind::text) property.inner.add(value.text);
  property.all_ids = property.all_ids && Uuid::parse(value.text);
  property.all_times =
      property.all_times && (dialect_ == Dialect::sip4d ? parse_time(value.text, 0) : parse_rfc3339(value.text));
  const auto type = declared_type(property.declared);
  if (!type || !property.fits_declared || type == FieldType::text || type == FieldType::choice) return;
  if (type == FieldType::datetime && property.all_times) return;
  try {
    converted_value({property.declared.name, *type}, value.value(), 0);
  } catch (const Error&) {
    property.fits_declared = false;
  }
}

void PropertyReader::survey(const RawFeature& feature) {
  for (std::size_t position = 0; position < feature.properties.size(); ++position) {
    const std::size_t index = index_of(feature.properties[position].name, position);
    survey_value(properties_[index], feature.properties[position]);
  }
  if (!Uuid::parse(feature.id.text)) survey_value(feature_id_, feature.id);
  if (feature.shape && feature.property(sip4d::no_geometry_column) == nullptr)
    shapes_.insert(part_type(feature.shape->type));
}

PropertyReader::Use PropertyReader::use_of(const Property& property) const {
  const std::string& name = property.declared.name;
  const bool sip4d = dialect_ == Dialect::sip4d;
  const auto is_stamps = [&](const Property& candidate) {
    return candidate.declared.type == sip4d::ColumnType::datetime ||
           (candidate.all_times && (sip4d || candidate.kinds != 0));
  };
  if (name == sip4d::id_column && (sip4d || (property.all_ids && property.kinds != 0))) return Use::id;
  if (name == cell::published) return Use::published;
  if (name == sip4d::no_geometry_column) return Use::no_geometry;
  if (name == sip4d::list_items_column) return Use::list_items;
  // An ordinary column may well be called time_to, and must not delete its rows.
  if (name == cell::deleted)
    return by_name_.contains("time_to_update") || (sip4d && by_name_.contains(sip4d::id_column)) ? Use::deleted
                                                                                                 : Use::value;
  if (!name.ends_with(sip4d::stamp_suffix)) return Use::value;
  const std::string_view of = std::string_view{name}.substr(0, name.size() - sip4d::stamp_suffix.size());
  if (of == cell::deleted && property.all_times) return Use::stamp;
  if (!is_stamps(property)) return Use::value;
  if (of == cell::geometry) return Use::shape_stamp;
  return by_name_.contains(of) ? Use::stamp : Use::value;
}

SourceColumn PropertyReader::column_of(const Property& property) {
  const sip4d::Package::Column& declared = property.declared;
  const bool is_our_alias = !declared.connid.empty() && declared.name == sip4d::column_name_for(declared.connid);
  SourceColumn column{is_our_alias ? declared.connid : declared.name, declared.label, declared.connid};
  column.samples = property.samples;
  column.inner = property.inner;
  const auto type = declared_type(declared);
  column.type = type && property.fits_declared ? *type : type_for_kinds(property.kinds);
  if (column.type == FieldType::choice)
    for (const auto& [key, text] : declared.choices) column.choices.push_back(text);
  return column;
}

void PropertyReader::finish_survey(SourceInfo& info) {
  const auto add_column = [&](Property& property) {
    const SourceColumn column = column_of(property);
    const auto same = std::find_if(info.columns.begin(), info.columns.end(), [&](const SourceColumn& other) {
      return other.name == column.name && other.label == column.label;
    });
    property.column = static_cast<std::size_t>(same - info.columns.begin());
    if (same == info.columns.end())
      info.columns.push_back(column);
    else if (same->type != column.type)
      *same = {.name = column.name,
               .label = column.label,
               .connid = column.connid,
               .samples = same->samples,
               .inner = same->inner};
  };
  for (Property& property : properties_) property.use = use_of(property);
  for (Property& property : properties_) {
    const auto stamp = by_name_.find(property.declared.name + std::string{sip4d::stamp_suffix});
    if (stamp != by_name_.end() && properties_[stamp->second].use == Use::stamp)
      property.stamp_property = stamp->second;
    if (property.use == Use::value) add_column(property);
  }
  if (feature_id_.kinds != 0) {
    if (by_name_.contains("id")) feature_id_.declared.name = "feature_id";
    add_column(feature_id_);
  }
  if (!shapes_.empty())
    info.geometry = *shapes_.rbegin() == ShapeType::point  ? "point"
                    : *shapes_.rbegin() == ShapeType::line ? "line"
                                                           : "polygon";
}

std::optional<Stamp> PropertyReader::stamp_in(std::optional<std::size_t> property) {
  const RawFeature::Property* value = property ? values_[*property] : nullptr;
  if (value == nullptr || is_unset(*value)) return std::nullopt;
  if (value->text.empty() || value->text != last_stamp_text_) {
    const auto stamp = parse_time(value->text, 0);
    if (!stamp) fail(Errc::invalid, "{} must be a time, not {}", value->name, shown(value->value().canonical()));
    last_stamp_text_ = value->text;
    last_stamp_ = *stamp;
  }
  return last_stamp_;
}

void PropertyReader::read_property(const Property& property, const RawFeature::Property& value, SourceRow& row) {
  const std::optional<Stamp> stamp = stamp_in(property.stamp_property);
  // A null stamp beside an empty value says that the cell was never set.
  if (property.stamp_property && !stamp && is_unset(value)) return;
  const auto& choices = property.declared.choices;
  switch (property.use) {
    case Use::value: {
      Value given = value.value();
      if (!choices.empty() && !given.is_null()) {
        const auto listed = std::find_if(choices.begin(), choices.end(),
                                         [key = given.canonical()](const auto& each) { return each.first == key; });
        if (listed != choices.end()) given = listed->second;
      }
      row.cells.push_back({property.column, std::move(given), stamp});
      return;
    }
    case Use::id:
      if (is_unset(value)) return;
      row.id = Uuid::parse(value.text);
      if (row.id) return;
      row.id = Uuid::derived(sip4d::id_column, value.value().canonical());
      row.mended.emplace_back("had a uuid that is no UUID, so one was derived from it");
      return;
    case Use::published: {
      Value flag = converted_value({std::string{cell::published}, FieldType::checkbox}, value.value(), 0);
      row.other_cells.push_back({std::string{cell::published}, std::move(flag), stamp});
      return;
    }
    case Use::deleted: {
      Value time = converted_value({std::string{cell::deleted}, FieldType::datetime}, value.value(), 0);
      const auto at = stamp || time.is_null() ? stamp : parse_rfc3339(*time.text());
      row.other_cells.push_back({std::string{cell::deleted}, std::move(time), at});
      return;
    }
    case Use::shape_stamp:
      row.shape_stamp = stamp_in(static_cast<std::size_t>(&property - properties_.data()));
      return;
    case Use::no_geometry:
      // Someone may have moved the stand-in to the real place.
      if (!is_unset(value) && row.shape && row.shape->bounds() == Box{0, 0, 0, 0}) row.shape.reset();
      return;
    case Use::list_items:
      if (!is_unset(value)) read_list_items(value.text, row);
      return;
    case Use::stamp:
      return;
  }
}

void PropertyReader::read(RawFeature& feature, SourceRow& row) {
  row.id = Uuid::parse(feature.id.text);
  row.cells.clear();
  row.other_cells.clear();
  row.mended.clear();
  row.shape = std::move(feature.shape);
  row.shape_stamp.reset();
  row.fault = feature.fault;
  if (feature.oddities.altitude) row.mended.emplace_back("had an altitude, which was dropped");
  if (!row.id && feature.id.kind != Value::Kind::null) row.cells.push_back({feature_id_.column, feature.id.value()});
  values_.assign(properties_.size(), nullptr);
  for (std::size_t position = 0; position < feature.properties.size(); ++position)
    values_.at(index_of(feature.properties[position].name, position)) = &feature.properties[position];
  try {
    for (std::size_t index = 0; index < properties_.size(); ++index)
      if (values_[index] != nullptr) read_property(properties_[index], *values_[index], row);
  } catch (const Error& error) {
    row.fault = error.what();
  }
}

}  // namespace xics
