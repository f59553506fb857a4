#include <algorithm>
#include <nlohmann/json.hpp>

#include "daemon/formats/sip4d/sip4d.hpp"
#include "daemon/formats/sip4d/style_member.hpp"
#include "storage/base/embedded.hpp"
#include "storage/base/error.hpp"
#include "storage/base/json.hpp"
#include "storage/base/limits.hpp"
#include "storage/base/text.hpp"
#include "storage/catalogue/guess_field.hpp"
#include "storage/model/value_json.hpp"

namespace xics {
EmbeddedFiles model_files();
}  // namespace xics

// A layer as one of SIP4D's standard models, by the mapping in models.json. docs/command-post/exports.md describes that
// file.
namespace xics::sip4d {
namespace {

const Json& model_for(const std::string& code, const std::string& layer) {
  static const Json data = parse_json(model_files()[0].bytes, "models.json");
  std::vector<std::string> offers;
  for (const Json& model : data["models"])
    for (const auto& each : model["codes"].items())
      for (const auto& source : model["layers"].items()) {
        if (each.key() == code && source.key() == layer) return model;
        offers.push_back(fmt::format("{} as {}", source.key(), each.key()));
      }
  fail(Errc::invalid, "{} cannot be written as the model {}. There is a mapping for {}", layer, shown(code),
       joined(offers, ", "));
}

class ModelColumn {
 public:
  ModelColumn(const Json& definition, const Json& mappings, const Layer& layer)
      : definition_{definition}, id_{text_or_empty(definition, "connid")}, mapping_{member(mappings, id_)} {
    // A field that an import of this model made, or that has the column's name as an alias, needs no mapping.
    for (const Field& field : layer.fields)
      if (field.name == id_ || std::ranges::count(field.aliases, id_) > 0) fields_.push_back(field.name);
    if (mapping_ != nullptr) fields_.push_back(text_or_empty(*mapping_, "field"));
  }

  [[nodiscard]] const std::string& id() const { return id_; }

  [[nodiscard]] Json description() const {
    Json column{
        {"name", id_}, {"jname", definition_["jname"]}, {"connid", id_}, {"show", true}, {"type", definition_["type"]}};
    if (const Json* values = member(definition_, "values"); definition_["type"] == "List")
      column.update({{"num_key", values->size()},
                     {"key_list", *values},
                     {"value_list", *values},
                     {"conn_attr_list", definition_["conn_attr_list"]}});
    return column;
  }

  [[nodiscard]] Value value_in(const Feature& feature, const Sender& sender) const {
    std::string text;
    for (const std::string& field : fields_)
      if (text.empty()) text = feature.value(field).canonical();
    // A model has no column for it, and a guessed position must not pass for a surveyed one.
    if (const std::string exactness = feature.text(guess_field); id_ == "note" && !exactness.empty())
      text = fmt::format("{}: {}{}{}", guess_field, exactness, text.empty() ? "" : " ", text);
    if (text.empty() && id_ == "id") text = feature.id.text();
    if (text.empty() && id_ == "cityname") text = sender.municipality;
    if (text.empty() && id_ == "citycode" && sender.areas.size() == 1) text = sender.areas[0];
    if (const Json* values = mapping_ != nullptr ? member(*mapping_, "values") : nullptr)
      text = values->value(text, text);
    if (const Json* allowed = member(definition_, "values");
        allowed != nullptr && std::ranges::count(*allowed, Json(text)) == 0)
      text = text_or_empty(definition_, "otherwise");
    if (text.empty() || (id_ == "citycode" && !fits_pattern(text, "99999"))) return {};
    if (definition_["type"] == "Integer") return parse_integer(text) ? Value{*parse_integer(text)} : Value{};
    if (definition_["type"] != "Datetime") return text;
    const auto time = parse_time(text, japan_offset);
    return time ? Value{format_wall_time(*time, japan_offset)} : Value{};
  }

 private:
  const Json& definition_;
  std::string id_;
  const Json* mapping_;
  std::vector<std::string> fields_;
};

// A model has one type of shape. An area becomes its middle or its outline, and a point a line of no length.
Shape shape_for_model(const Feature& feature, ShapeType wanted) {
  const Shape shape = feature.geometry() != nullptr ? feature.geometry()->shape() : Shape::point({});
  if (wanted == ShapeType::point && part_type(shape.type) == ShapeType::line)
    return Shape::point(shape.parts[0][0][shape.parts[0][0].size() / 2]);
  if (wanted == ShapeType::point) return Shape::point(shape.bounds().centre());
  Shape lines{wanted, {}};
  for (const Shape::Part& part : shape.parts)
    lines.parts.push_back({part[0].size() > 1 ? part[0] : Shape::Ring{part[0][0], part[0][0]}});
  return lines;
}

void append_model_feature(std::string& out, const Feature& feature, ShapeType shapes,
                          const std::vector<ModelColumn>& columns, const Sender& sender) {
  out += R"({"type":"Feature","geometry":)";
  append_json_geometry(out, Geometry{shape_for_model(feature, shapes)});
  out += R"(,"properties":)";
  for (const ModelColumn& column : columns) {
    out += fmt::format(R"({}"{}":)", &column == columns.data() ? '{' : ',', column.id());
    append_json_value(out, column.value_in(feature, sender));
  }
  if (feature.geometry() == nullptr) out += fmt::format(R"(,"{}":"true")", no_geometry_column);
  out += "}}";
}

}  // namespace

void write_model(const Selection& selection, const std::string& code, const TempFile& file) {
  const Layer& layer = selection.layer;
  const Json& model = model_for(code, layer.id);
  const Sender& sender = selection.sender;

  ShapeType shapes = shape_type_named(text_or_empty(model["codes"], code)).value();
  Stamp updated = 0;
  bool any_unplaced = false;
  selection.scan(
      [&](const Feature& feature) {
        updated = std::max(updated, feature.updated());
        if (feature.deleted()) return;
        any_unplaced = any_unplaced || feature.geometry() == nullptr;
        if (shapes == ShapeType::line && feature.geometry() != nullptr && is_multi(feature.geometry()->type()))
          shapes = ShapeType::multi_line;
      },
      Selection::Deleted::included);
  std::vector<ModelColumn> columns;
  Json described = Json::array();
  std::vector<std::string> statuses;
  for (const Json& definition : model["columns"]) {
    described.push_back(columns.emplace_back(definition, model["layers"][layer.id], layer).description());
    if (definition["connid"] == model["status"]) statuses = definition["values"];
  }
  if (any_unplaced)
    described.push_back({{"name", no_geometry_column}, {"jname", "位置なし"}, {"show", false}, {"type", "String"}});

  const TempFile features{folder_of(file.path())};
  std::string text = R"({"type":"FeatureCollection","features":[)";
  const char* separator = "\n";
  selection.scan([&](const Feature& feature) {
    text += std::exchange(separator, ",\n");
    append_model_feature(text, feature, shapes, columns, sender);
    if (text.size() > limits::mib) features.write(std::exchange(text, {}));
  });
  features.write(text + "\n]}\n");

  constexpr auto packing = ZipWriter::Packing::deflated;
  const std::string name = fmt::format("{}_{}.geojson", layer.id, code);
  ZipWriter zip;
  zip.add(std::string{meta_member}, Meta{selection.mode, layer, sender, code, {name}, updated}.to_json(), packing);
  zip.add(companion_of(name, "_columns.json"),
          json_text({{"version", "1"}, {"code", code}, {"num_column", described.size()}, {"columns", described}}),
          packing);
  zip.add(companion_of(name, "_style.json"), style_member({}, shapes, model["status"], statuses), packing);
  zip.add_file(name, features.path(), packing);
  zip.write_to(file.path());
}

}  // namespace xics::sip4d
