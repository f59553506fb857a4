#include "daemon/exports/style.hpp"

#include <regex.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "daemon/exports/writers.hpp"

namespace xics {
namespace {

// The web app reads the same patterns, so they keep to what POSIX and JavaScript share, and match byte by byte.
bool status_matches(const std::string& status, const std::string& pattern) {
  regex_t compiled;
  if (::regcomp(&compiled, pattern.c_str(), REG_EXTENDED | REG_NOSUB) != 0) return false;
  const bool matches = ::regexec(&compiled, status.c_str(), 0, nullptr, 0) == 0;
  ::regfree(&compiled);
  return matches;
}

Json style_class(const std::string& title, const std::string* status, ShapeType type) {
  const std::string colour = colour_of_status(status);
  Json look{{"title", title}, {"color", colour}, {"stroke", type == ShapeType::line ? 4 : 2}, {"stroke_opacity", 1}};
  if (status != nullptr) look["value"] = *status;
  if (type == ShapeType::polygon) look.update({{"fill", colour}, {"fill_opacity", 0.4}});
  if (type == ShapeType::point)
    look.update({{"point_type", "circle"}, {"size", 16}, {"color", "30363D"}, {"fill", colour}, {"fill_opacity", 1}});
  return look;
}

}  // namespace

std::string colour_of_status(const std::string* status) {
  static const Json tones = export_data("tones.json");
  const Json& rules = tones["rules"];
  const auto rule = std::find_if(rules.begin(), rules.end(), [&](const Json& each) {
    return status != nullptr && status_matches(*status, each["pattern"]);
  });
  std::string colour = text_or_empty(tones["colours"], rule != rules.end() ? text_or_empty(*rule, "tone") : "info");
  std::transform(colour.begin(), colour.end(), colour.begin(), [](unsigned char c) { return std::toupper(c); });
  return colour.substr(1);
}

const Field* status_field(const Layer& layer) {
  std::array<std::string, 3> names{"status", layer.style_by, "agency"};
  if (layer.preset.empty()) std::swap(names[0], names[1]);
  for (const std::string& name : names)
    if (const Field* field = layer.field(name); field != nullptr && field->type == FieldType::choice) return field;
  return nullptr;
}

std::string sip4d_style(const std::string& title, ShapeType shapes, const std::string& column,
                        const std::vector<std::string>& statuses) {
  const ShapeType type = part_type(shapes);
  Json classes = Json::array();
  for (const std::string& status : statuses) classes.push_back(style_class(status, &status, type));
  if (statuses.empty()) classes.push_back(style_class(title, nullptr, type));
  return json_text({{"type", type == ShapeType::point  ? "point"
                             : type == ShapeType::line ? "line"
                                                       : "polygon"},
                    {"column", column},
                    {"num_class", classes.size()},
                    {"classes", classes}});
}

}  // namespace xics
