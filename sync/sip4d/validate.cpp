#include "sync/sip4d/validate.hpp"

#include <nlohmann/json.hpp>
#include <set>

#include "storage/base/embedded.hpp"
#include "storage/base/error.hpp"
#include "storage/base/text.hpp"
#include "sync/geojson/reader.hpp"
#include "sync/sip4d/package_reader.hpp"

namespace xics {
EmbeddedFiles sip4d_model_files();
}

namespace xics::sip4d {
namespace {

constexpr auto required = Checker::required;
constexpr auto optional = Checker::optional;

struct ColumnRule {
  std::string type;
  std::vector<std::string> keys;
};
using ColumnRules = std::map<std::string, ColumnRule, std::less<>>;

class Validator {
 public:
  Validator(const ZipReader& zip, const FaultSink& report) : zip_{zip}, report_{report} {}

  std::uint64_t run() {
    const auto json = load(std::string{meta_member});
    if (!json) return 0;
    const Checker meta{*json, fmt::format("{}: ", meta_member), report_};
    check_meta(meta);
    const std::vector<Checker> entries = meta.objects("entry");
    meta.count("entry_num", entries.size());
    if (entries.empty() && meta.has("entry")) meta.fault("entry", "is empty");
    if (entries.size() > 1 && code_ != any_code)
      meta.fault("entry", fmt::format("has several items, which needs the code {}", any_code));
    for (const Checker& entry : entries) check_entry(entry);
    return features_;
  }

 private:
  void fault(std::string_view member_name, std::string_view cause) const {
    report_(fmt::format("{}: {}", is_utf8(member_name) ? member_name : "?", cause));
  }

  const ZipReader::Member* need_member(const std::string& name) const {
    const ZipReader::Member* found = zip_.find(name);
    if (found == nullptr) {
      fault(name, "is missing from the root of the ZIP");
      return nullptr;
    }
    std::array<char, 3> start{};
    if (zip_.open(*found)(start.data(), start.size()) == 3 && std::string_view{start.data(), 3} == "\xEF\xBB\xBF")
      fault(name, "begins with a byte-order mark");
    return found;
  }

  std::optional<Json> load(const std::string& name) const {
    try {
      const ZipReader::Member* found = need_member(name);
      if (found != nullptr) return parse_json(zip_.read(*found, most_description_bytes), "it");
    } catch (const Error& error) {
      fault(name, error.what());
    }
    return std::nullopt;
  }

  static void check_time(const Checker& object, std::string_view key) {
    object.matching(
        key, required, [](std::string_view text) { return text.size() == 19 && is_datetime(text); },
        "YYYY-MM-DDThh:mm:ss");
  }

  void check_meta(const Checker& meta) {
    const bool old = meta.one_of("version", required, std::to_array<std::string_view>({"1", "1.1"})) == "1";
    meta.exactly("format", "SIP4D-ZIP");
    meta.exactly("character", "UTF-8");
    if (!old) meta.exactly("payload_type", "VECTOR");
    for (const char* key : {"title", "note"}) meta.text(key, required);
    for (const char* key : {"remark", "license_note"}) meta.text(key, optional);
    meta.matching(
        "ttid", required, [](std::string_view text) { return Uuid::parse(text).has_value(); }, "a UUID");
    const auto is_code = [&](std::string_view text) {
      return fits_pattern(text, "99-999-99") || (!old && fits_pattern(text, "9999-99"));
    };
    code_ = meta.matching("code", required, is_code, old ? "NN-NNN-NN" : "NN-NNN-NN or NNNN-NN").value_or("");
    meta.one_of("category", required, categories);
    meta.one_of("openflg", required, open_flags);
    meta.one_of("testflg", required, test_flags);
    meta.one_of("license_id", required, licences);
    meta.texts("tags", old ? optional : required);
    meta.texts("credit", optional);
    for (const std::string& area : meta.texts("lgcode", optional).value_or(std::vector<std::string>{}))
      if (!fits_pattern(area, "99999"))
        meta.fault("lgcode", fmt::format("has {}, which is not five digits", shown(area)));
    for (const char* key : {"updated", "information_date"}) check_time(meta, key);
    for (const std::string_view key : {"author", "maintainer"})
      if (const auto person = meta.object(key, required)) {
        person->text("name", required);
        const bool needs_address = key == "maintainer" && !old;
        person->matching(
            "e-mail", needs_address ? required : optional,
            [&](std::string_view text) { return is_email(text) || (text.empty() && !needs_address); },
            "an e-mail address");
      }
    if (const auto disaster = meta.object("disaster", required)) {
      disaster->text("name", required);
      disaster->text("id", optional);
      disaster->integer("report", optional, 0, 9999);
    }
  }

  void check_entry(const Checker& entry) {
    entry.exactly("type", "GeoJSON");
    entry.text("title", required);
    check_time(entry, "updated");
    const auto at_root = [](std::string_view name) {
      return name.ends_with(".geojson") && name.find('/') == std::string_view::npos;
    };
    const auto file = entry.matching("file", required, at_root, "a .geojson member at the root");
    if (!file) return;
    const ColumnRules columns = check_columns(companion_of(*file, "_columns.json"));
    if (const std::string style = companion_of(*file, "_style.json"); zip_.find(style) != nullptr) check_style(style);
    try {
      check_geojson(*file, columns);
    } catch (const Error& error) {
      fault(*file, error.what());
    }
  }

  ColumnRules check_columns(const std::string& name) const {
    ColumnRules rules;
    const auto json = load(name);
    if (!json) return rules;
    const Checker top{*json, name + ": ", report_};
    top.exactly("version", "1");
    if (code_.empty())
      top.text("code", required);
    else
      top.exactly("code", code_);
    const std::vector<Checker> columns = top.objects("columns");
    top.count("num_column", columns.size());
    std::set<std::string> ids;
    for (const Checker& column : columns) {
      const std::string key = column.matching("name", required, is_column_name, "of a-z, 0-9 and _").value_or("");
      column.flag("show");
      for (const char* optional_text : {"jname", "description"}) column.text(optional_text, optional);
      ids.insert({key, column.text("connid", optional).value_or("")});
      ColumnRule rule{column.one_of("type", optional, column_types).value_or(""), {}};
      if (rule.type == "List") {
        rule.keys = column.texts("key_list", required).value_or(rule.keys);
        column.count("num_key", rule.keys.size());
        if (const auto values = column.texts("value_list", required); values && values->size() != rule.keys.size())
          column.fault("value_list", "is not as long as key_list");
        column.texts("conn_attr_list", optional);
      }
      if (!key.empty() && !rules.emplace(key, std::move(rule)).second)
        column.fault("name", shown(key) + " is used twice");
    }
    static const Json models = parse_json(sip4d_model_files()[0].bytes, "the models");
    if (const Json* needed = member(models, code_))
      for (const Json& id : *needed)
        if (!ids.contains(id.get<std::string>()))
          fault(name, fmt::format("the model {} needs the column {}", code_, json_text(id)));
    return rules;
  }

  void check_style(const std::string& name) const {
    const auto json = load(name);
    if (!json) return;
    const Checker top{*json, name + ": ", report_};
    const auto type = top.one_of("type", required, std::to_array<std::string_view>({"point", "line", "polygon"}));
    const std::vector<Checker> classes = top.objects("classes");
    top.count("num_class", classes.size());
    top.text("column", optional);
    const auto is_colour = [](std::string_view text) { return text.size() == 6 && from_hex(text).has_value(); };
    for (const Checker& each : classes) {
      each.text("title", required);
      if (classes.size() > 1 && !each.has("value")) each.fault("value", "is missing");
      const auto marker = type == "point"
                              ? each.one_of("point_type", required, std::to_array<std::string_view>({"icon", "circle"}))
                              : std::nullopt;
      if (type == "point") each.number("size", required, 0, 1e6);
      if (marker == "icon")
        each.matching(
            "icon", required, [&](std::string_view icon) { return zip_.find(icon) != nullptr; }, "a member of the ZIP");
      const bool filled = type == "polygon" || marker == "circle";
      each.matching("color", filled || type == "line" ? required : optional, is_colour, "RRGGBB");
      each.number("stroke", filled || type == "line" ? required : optional, 0, 1e6);
      each.matching("fill", filled ? required : optional, is_colour, "RRGGBB");
      for (const char* key : {"stroke_opacity", "fill_opacity"}) each.number(key, optional, 0, 1);
    }
  }

  static bool follows(const RawFeature::Property& property, const ColumnRule& rule) {
    using Kind = Value::Kind;
    if (property.kind == Kind::null) return true;
    if (property.nested || property.kind == Kind::flag) return false;
    if (rule.type.empty()) return true;
    if (rule.type == "Integer") return property.kind == Kind::integer;
    if (rule.type == "Double") return property.kind == Kind::number;
    if (property.kind != Kind::text) return false;
    if (rule.type == "String" || property.text.empty()) return true;
    return rule.type == "List" ? std::count(rule.keys.begin(), rule.keys.end(), property.text) > 0
                               : is_datetime(property.text);
  }

  static void check_feature(const RawFeature& feature, const ColumnRules& columns, const FaultSink& report) {
    if (!feature.fault.empty()) report(feature.fault);
    if (feature.oddities.not_marked_as_feature) report(R"(its type must be "Feature")");
    if (feature.oddities.no_properties) report("it has no properties");
    if (feature.oddities.collection) report("a GeometryCollection is not allowed");
    if (feature.oddities.altitude) report("a position must be exactly two numbers");
    if (feature.oddities.whole_number_coordinate) report("coordinates must be written as floats: 140.0, not 140");
    if (!feature.shape && feature.fault.empty()) report("it has no geometry");
    try {
      if (feature.shape) Geometry{*feature.shape};
    } catch (const Error& error) {
      report(error.what());
    }
    for (const RawFeature::Property& property : feature.properties) {
      const auto rule = columns.find(property.name);
      if (!is_column_name(property.name))
        report(fmt::format("the property name {} must be of a-z, 0-9 and _", shown(property.name)));
      else if (rule != columns.end() && !follows(property, rule->second))
        report(fmt::format("{} is {}, which its column's type {} does not allow", property.name,
                           property.kind == Value::Kind::text ? shown(property.text) : property.value().canonical(),
                           rule->second.type));
    }
  }

  void check_geojson(const std::string& name, const ColumnRules& columns) {
    const ZipReader::Member* found = need_member(name);
    if (found == nullptr) return;
    std::set<std::string> types;
    GeoJsonHeader header = read_geojson(zip_.open(*found), [&](const RawFeature& feature) {
      ++features_;
      if (feature.shape) types.emplace(geojson_name(feature.shape->type));
      check_feature(feature, columns, [&](const std::string& cause) { fault(name, feature.place() + ": " + cause); });
    });
    if (header["type"] != R"("FeatureCollection")") fault(name, R"(its type must be "FeatureCollection")");
    if (types.size() > 1) fault(name, "it mixes the geometry types " + joined({types.begin(), types.end()}, ", "));
  }

  const ZipReader& zip_;
  const FaultSink& report_;
  std::string code_;
  std::uint64_t features_ = 0;
};

}  // namespace

std::uint64_t validate(const ZipReader& zip, const FaultSink& report) { return Validator{zip, report}.run(); }

}  // namespace xics::sip4d
