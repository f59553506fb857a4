#include "storage/catalogue/layer_json.hpp"

#include <nlohmann/json.hpp>
#include <span>

#include "storage/base/error.hpp"
#include "storage/base/text.hpp"

namespace xics {
namespace {

using Names = std::span<const std::string_view>;
constexpr auto type_names = std::to_array<std::string_view>(
    {"text", "longtext", "integer", "number", "choice", "checkbox", "date", "datetime"});
constexpr auto automatic_names =
    std::to_array<std::string_view>({"no", "author", "updated", "lonlat", "mgrs", "serial"});
// Priority::fleet is not for users' layers, so these begin at Priority::alert.
constexpr auto priority_names = std::to_array<std::string_view>({"alert", "rescue", "normal", "position"});
constexpr auto geometry_names = std::to_array<std::string_view>({"point", "line", "polygon", "none"});
constexpr auto layer_members = std::to_array<std::string_view>(
    {"id", "title", "task", "preset", "geometry", "style_by", "priority", "personal", "sip4d", "fields"});
constexpr auto field_members =
    std::to_array<std::string_view>({"name", "label", "type", "choices", "open", "required", "personal", "kept", "auto",
                                     "unit", "checked", "aliases", "disputed_types"});

std::string listed(Names names) { return joined({names.begin(), names.end()}, ", "); }

void check_members(const Json& json, Names known, Reading reading) {
  if (!json.is_object()) fail(Errc::invalid, "it must be a JSON object");
  if (reading == Reading::lenient) return;
  for (const auto& item : json.items())
    if (std::find(known.begin(), known.end(), item.key()) == known.end())
      fail(Errc::invalid, "unknown member {}; the members are {}", shown(item.key()), listed(known));
}

std::optional<std::size_t> index_of_member(const Json& json, std::string_view key, Names names, Reading reading) {
  const auto text = text_member(json, key);
  if (!text) return std::nullopt;
  const auto found = std::find(names.begin(), names.end(), *text);
  if (found != names.end()) return static_cast<std::size_t>(found - names.begin());
  if (reading == Reading::strict) fail(Errc::invalid, "\"{}\" is one of {}, not {}", key, listed(names), shown(*text));
  return std::nullopt;
}

const Json& array_member(const Json& json, std::string_view key) {
  static const Json none = Json::array();
  const Json* found = member(json, key);
  if (found != nullptr && !found->is_array()) fail(Errc::invalid, "\"{}\" must be a list", key);
  return found != nullptr ? *found : none;
}

std::vector<std::string> texts_member(const Json& json, std::string_view key) {
  std::vector<std::string> texts;
  for (const Json& item : array_member(json, key)) {
    if (!item.is_string()) fail(Errc::invalid, "\"{}\" must list text", key);
    texts.push_back(item.get<std::string>());
  }
  return texts;
}

Labels labels_member(const Json& json, std::string_view key) {
  const Json* found = member(json, key);
  return found != nullptr ? labels_from_json(*found) : Labels{};
}

template <typename T>
void put_unless_empty(Json& json, const char* key, const T& value) {
  if (value != T{}) json[key] = value;
}

}  // namespace

std::string_view name_of(FieldType type) { return type_names.at(static_cast<std::size_t>(type)); }

Labels labels_from_json(const Json& json) {
  if (json.is_string()) return {{"ja", json.get<std::string>()}};
  if (!json.is_object() || json.empty())
    fail(Errc::invalid, R"(a label is text, or text by language as in {{"ja": "…"}})");
  Labels labels;
  for (const auto& item : json.items()) labels[item.key()] = required_text(json, item.key());
  return labels;
}

Field field_from_json(const Json& json, Reading reading, const Layer* extending) {
  check_members(json, field_members, reading);
  Field field{required_text(json, "name")};
  const Field* known = extending != nullptr ? extending->field(field.name) : nullptr;
  if (known != nullptr) field = *known;
  if (const auto type = index_of_member(json, "type", type_names, reading)) {
    // A definition that is sent back as it was shown settles nothing.
    if (member(json, "disputed_types") == nullptr || field.type != static_cast<FieldType>(*type))
      field.disputed_types.clear();
    field.type = static_cast<FieldType>(*type);
    if (known != nullptr && !known->disputed_types.empty() && field.type != FieldType::choice) field.choices.clear();
  }
  if (const auto automatic = index_of_member(json, "auto", automatic_names, reading))
    field.automatic = static_cast<Automatic>(*automatic);
  for (auto& [language, text] : labels_member(json, "label")) field.label[language] = text;
  for (const Json& choice : array_member(json, "choices"))
    if (Labels labels = labels_from_json(choice); !field.has_choice(label_in_japanese(labels, "")))
      field.choices.push_back(std::move(labels));
  field.open = flag_member(json, "open").value_or(field.open);
  field.required = flag_member(json, "required").value_or(field.required);
  field.personal = flag_member(json, "personal").value_or(field.personal);
  field.kept = flag_member(json, "kept").value_or(field.kept);
  field.unit = text_member(json, "unit").value_or(field.unit);
  field.checked = text_member(json, "checked").value_or(field.checked);
  if (member(json, "aliases") != nullptr) field.aliases = texts_member(json, "aliases");
  return field;
}

Layer layer_from_json(const Json& json, Reading reading, const Layer* extending) {
  check_members(json, layer_members, reading);
  Layer layer{required_text(json, "id"), labels_member(json, "title"), labels_member(json, "task")};
  layer.preset = text_member(json, "preset").value_or("");
  if (const auto geometry = index_of_member(json, "geometry", geometry_names, reading))
    layer.geometry = geometry_names.at(*geometry);
  layer.style_by = text_member(json, "style_by").value_or("");
  if (const auto priority = index_of_member(json, "priority", priority_names, reading))
    layer.priority = static_cast<Priority>(*priority + 1);
  layer.personal = flag_member(json, "personal").value_or(false);
  if (const Json* sip4d = member(json, "sip4d"))
    layer.sip4d = {text_member(*sip4d, "category").value_or(""), texts_member(*sip4d, "codes"),
                   texts_member(*sip4d, "titles")};
  for (const Json& field : array_member(json, "fields")) {
    try {
      layer.fields.push_back(field_from_json(field, reading, extending));
    } catch (const Error& error) {
      throw error.at(fmt::format("field {} ({})", layer.fields.size() + 1, shown(text_or_empty(field, "name"))));
    }
  }
  return layer;
}

Json to_json(const Field& field) {
  Json json{{"name", field.name}};
  put_unless_empty(json, "label", field.label);
  json["type"] = name_of(field.type);
  for (const FieldType type : field.disputed_types) json["disputed_types"].push_back(name_of(type));
  put_unless_empty(json, "required", field.required);
  put_unless_empty(json, "personal", field.personal);
  put_unless_empty(json, "kept", field.kept);
  if (field.automatic != Automatic::no) json["auto"] = automatic_names.at(static_cast<std::size_t>(field.automatic));
  put_unless_empty(json, "unit", field.unit);
  put_unless_empty(json, "checked", field.checked);
  put_unless_empty(json, "open", field.open);
  put_unless_empty(json, "aliases", field.aliases);
  put_unless_empty(json, "choices", field.choices);
  return json;
}

Json to_json(const Layer& layer) {
  Json json{{"id", layer.id}};
  put_unless_empty(json, "title", layer.title);
  put_unless_empty(json, "preset", layer.preset);
  put_unless_empty(json, "task", layer.task);
  put_unless_empty(json, "geometry", layer.geometry);
  put_unless_empty(json, "style_by", layer.style_by);
  if (layer.priority) json["priority"] = priority_names.at(static_cast<std::size_t>(*layer.priority) - 1);
  put_unless_empty(json, "personal", layer.personal);
  if (layer.sip4d != Layer::Sip4d{}) {
    put_unless_empty(json["sip4d"], "category", layer.sip4d.category);
    put_unless_empty(json["sip4d"], "codes", layer.sip4d.codes);
    put_unless_empty(json["sip4d"], "titles", layer.sip4d.titles);
  }
  Json& fields = json["fields"] = Json::array();
  for (const Field& field : layer.fields) fields.push_back(to_json(field));
  return json;
}

}  // namespace xics
