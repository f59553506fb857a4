#include "daemon/formats/gml/geometry.hpp"

#include <algorithm>

#include "daemon/formats/common/places/shapes.hpp"
#include "storage/base/error.hpp"
#include "storage/base/limits.hpp"
#include "storage/base/text.hpp"

namespace xics::gml {
namespace {

using xml::Element;

bool is_named(const Element& element, std::initializer_list<std::string_view> names) {
  return std::ranges::find(names, element.name) != names.end();
}

class ShapeReader {
 public:
  ShapeReader(const Objects& objects, std::vector<Shape>& shapes) : objects_{objects}, shapes_{shapes} {}

  bool add(const Element& element) {
    // An object that is read by itself has lost its namespace.
    const bool is_gml = element.space.empty() || is_gml_space(element.space);
    if (is_gml && is_named(element, {"boundedBy", "Envelope"})) return true;
    if (is_gml && element.name == "Point") {
      for (const Position position : line_of(element)) shapes_.push_back(Shape::point(position));
    } else if (is_gml && is_named(element, {"LineString", "Curve", "OrientableCurve", "CompositeCurve"})) {
      if (Shape::Ring line = line_of(element); !line.empty()) shapes_.push_back({ShapeType::line, {{std::move(line)}}});
    } else if (is_gml && is_named(element, {"Polygon", "PolygonPatch", "Rectangle", "Triangle"})) {
      add_polygon(element);
    } else {
      bool any = false;
      const std::string_view reference = element.attribute("href");
      if (!reference.empty() && !follow(reference, [&](const Element& target) { any = add(target); }) &&
          is_gml_space(element.space))
        refuse_reference(reference);
      for (const Element& each : element.children) any = add(each) || any;
      return any;
    }
    return true;
  }

 private:
  [[noreturn]] static void refuse_reference(std::string_view reference) {
    fail(Errc::invalid, "its shape refers to {}, which is not in the file", shown(reference));
  }

  // References may lead in a circle, or each name the next many times.
  bool follow(std::string_view reference, const std::function<void(const Element&)>& visit) {
    constexpr int deepest = 12;
    if (++depth_ > deepest || ++followed_ > limits::vertices) fail(Errc::invalid, "its shape refers to itself");
    const bool found = objects_.visit(reference, visit);
    --depth_;
    return found;
  }

  void add_polygon(const Element& polygon) {
    Shape::Part part;
    for (const Element& boundary : polygon.children) {
      Shape::Ring ring = line_of(boundary);
      if (ring.empty()) continue;
      part.insert(is_named(boundary, {"exterior", "outerBoundaryIs"}) ? part.begin() : part.end(), std::move(ring));
    }
    if (!part.empty()) shapes_.push_back({ShapeType::polygon, {std::move(part)}});
  }

  Shape::Ring positions_of(const Element& element) {
    std::string text = element.text;
    std::size_t width = element.attribute("srsDimension") == "3" ? 3 : dimension_;
    if (element.name == "coordinates") {
      const std::string_view first = trimmed(text).substr(0, trimmed(text).find_first_of(" \t\r\n"));
      width = std::ranges::count(first, ',') == 2 ? 3 : 2;
      std::ranges::replace(text, ',', ' ');
    }
    const auto numbers = numbers_in(text);
    if (numbers && element.name == "pos" && numbers->size() == 3) width = 3;
    if (!numbers || numbers->size() % width != 0)
      fail(Errc::invalid, "{} is not a list of positions", shown(trimmed(element.text)));
    if ((positions_ += numbers->size() / width) > 2 * limits::vertices)
      fail(Errc::invalid, "its shape has more than {} positions", grouped(limits::vertices));
    Shape::Ring ring;
    const std::size_t east = objects_.north_comes_first ? 1 : 0;
    for (std::size_t at = 0; at < numbers->size(); at += width)
      ring.push_back({(*numbers)[at + east], (*numbers)[at + 1 - east]});
    return ring;
  }

  // All the positions at or below an element, with its pieces joined end to end.
  Shape::Ring line_of(const Element& element) {
    if (is_named(element, {"pos", "posList", "coordinates"})) return positions_of(element);
    if (element.name.starts_with("Arc") || element.name.starts_with("Circle"))
      fail(Errc::invalid, "its shape has a curve of the kind {}, which is not read", shown(element.name));
    if (element.attribute("srsDimension") == "3") dimension_ = 3;
    Shape::Ring line;
    const auto append = [&](const Element& piece) {
      const Shape::Ring more = line_of(piece);
      const bool shares_end = !line.empty() && !more.empty() && line.back() == more.front();
      line.insert(line.end(), more.begin() + (shares_end ? 1 : 0), more.end());
    };
    if (const std::string_view reference = element.attribute("href"); !reference.empty() && !follow(reference, append))
      refuse_reference(reference);
    for (const Element& piece : element.children) append(piece);
    if (element.attribute("orientation") == "-") std::ranges::reverse(line);
    return line;
  }

  const Objects& objects_;
  std::vector<Shape>& shapes_;
  std::size_t dimension_ = 2;
  std::size_t positions_ = 0;
  std::size_t followed_ = 0;
  int depth_ = 0;
};

}  // namespace

// Some files of 国土数値情報 give the schema's address for the namespace.
bool is_gml_space(std::string_view space) {
  return space.starts_with("http://www.opengis.net/gml") || space.starts_with("http://schemas.opengis.net/gml");
}

Objects::Objects(std::string_view document) : document_{document} {
  constexpr std::size_t no_entry = SIZE_MAX;
  std::vector<std::size_t> open;
  const auto enters = [&](const xml::Tag& tag) {
    const auto id = std::ranges::find(tag.attributes, "id", &xml::Attribute::name);
    const bool is_object = is_gml_space(tag.space) && id != tag.attributes.end() && !open.empty();
    if (is_object) entries_.push_back({std::hash<std::string_view>{}(id->value), tag.begin, tag.end});
    open.push_back(is_object ? entries_.size() - 1 : no_entry);
    note_system(tag.attribute("srsName"));
  };
  const auto leaves = [&](const xml::Tag& tag, const std::string& /*text*/) {
    if (open.back() != no_entry) entries_[open.back()].end = std::max(entries_[open.back()].end, tag.end);
    open.pop_back();
  };
  xml::read(source_of(document), {enters, leaves});
  std::ranges::stable_sort(entries_, {}, &Entry::hash);
}

// 国土数値情報 writes "JGD2011 / (B, L)". "EPSG:6668" has east first, and the longer forms have EPSG's own order.
void Objects::note_system(std::string_view name) {
  if (name.empty() || name == system_name_) return;
  const std::string key = label_key(name);
  const std::string code = key.substr(key.find_last_not_of("0123456789") + 1);
  const bool is_epsg = key.find("epsg") != std::string::npos && !code.empty();
  const Crs named = is_epsg                  ? Crs{"EPSG:" + code}
                    : key.ends_with("crs84") ? Crs::chosen("wgs84")
                    : key.starts_with("td/") ? Crs::chosen("tokyo")
                                             : Crs::mentioned_in(key);
  const bool north_first = is_epsg ? !key.starts_with("epsg:") && key.find('#') == std::string::npos &&
                                         (named.is_in_degrees() || named.is_plane_zone())
                                   : key.ends_with("(b,l)") || key.ends_with(".bl");
  const bool is_same = named.definition == crs.definition || (named.needs_no_conversion() && crs.needs_no_conversion());
  if (!system_name_.empty() && (!is_same || north_first != north_comes_first))
    fail(Errc::invalid, "its shapes are in several coordinate systems: {} and {}", shown(system_name_), shown(name));
  system_name_ = name;
  crs = named;
  north_comes_first = north_first;
}

bool Objects::visit(std::string_view reference, const std::function<void(const Element&)>& visitor) const {
  if (reference.starts_with('#')) reference.remove_prefix(1);
  bool found = false;
  const auto whole = [&](const Element& object) {
    found = object.attribute("id") == reference;
    if (found) visitor(object);
  };
  const std::size_t hash = std::hash<std::string_view>{}(reference);
  for (auto entry = std::ranges::lower_bound(entries_, hash, {}, &Entry::hash);
       !found && entry != entries_.end() && entry->hash == hash; ++entry)
    xml::read_elements(document_.substr(entry->begin, entry->end - entry->begin),
                       {[](const xml::Tag&) { return false; }, whole});
  return found;
}

bool add_shapes(const Element& element, const Objects& objects, std::vector<Shape>& shapes) {
  return ShapeReader{objects, shapes}.add(element);
}

}  // namespace xics::gml
