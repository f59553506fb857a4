#include "daemon/formats/sip4d/style_member.hpp"

#include <nlohmann/json.hpp>

#include "daemon/formats/common/style.hpp"
#include "storage/base/json.hpp"

namespace xics::sip4d {
namespace {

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

std::string style_member(const std::string& title, ShapeType shapes, const std::string& column,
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

}  // namespace xics::sip4d
