#include "daemon/formats/kml/placemark.hpp"

#include <algorithm>
#include <cmath>

#include "daemon/formats/common/places/shapes.hpp"
#include "daemon/formats/common/source.hpp"
#include "storage/base/text.hpp"

namespace xics::kml {
namespace {

using xml::Element;

bool is_among(std::string_view name, std::initializer_list<std::string_view> names) {
  return std::ranges::find(names, name) != names.end();
}

// ArcGIS writes <b>NAME</b>.
std::string display_name_of(const Element& field) {
  std::string label{field.text_of("displayName")};
  for (std::size_t at = 0; (at = label.find('<')) != std::string::npos && label.find('>', at) != std::string::npos;)
    label.erase(at, label.find('>', at) + 1 - at);
  return label;
}

// Data of these two names has always taken the place of the placemark's own.
std::string column_of(const Element& data) {
  const std::string_view name = data.attribute("name");
  const std::string lower = ascii_lower(name);
  return lower == "name" ? "Name" : lower == "description" ? lower : name.empty() ? "data" : std::string{name};
}

class PlacemarkReader {
 public:
  PlacemarkReader(FeatureSheet& sheet, FileWarnings& warnings) : sheet_{sheet}, warnings_{warnings} {}

  void read(const Element& placemark) {
    for (const Element& part : placemark.children)
      if (part.name == "ExtendedData") read_data(part);
    for (const Element& part : placemark.children)
      if (part.name != "ExtendedData" && !add_shapes(part)) read_own_part(part);
    if (!times_.empty()) {
      if (sheet_.value_of("kml_begin") == nullptr) sheet_.put("kml_begin", times_.front());
      if (sheet_.value_of("kml_end") == nullptr) sheet_.put("kml_end", times_.back());
    }
    if (times_.size() > 2) warnings_.add("of the times in a track, only the first and the last were kept");
    sheet_.end_feature(is_collection_ || shapes_.size() > 1 ? one_of_each_kind(std::move(shapes_)) : shapes_);
  }

 private:
  void read_data(const Element& parent) {
    for (const Element& data : parent.children) {
      if (data.name == "SchemaData") {
        read_data(data);
      } else if (data.name == "SimpleData") {
        sheet_.put(column_of(data), data.content());
      } else if (data.name == "SimpleArrayData") {
        warnings_.add(fmt::format("the values of {} along a track were not kept", shown(data.attribute("name"))));
      } else if (data.name == "Data") {
        const Element* value = data.child("value");
        sheet_.declare({column_of(data), {}, display_name_of(data)});
        sheet_.put(column_of(data), value != nullptr ? value->content() : trimmed(data.text));
      } else {
        data.each_leaf([&](const Element& leaf) { put_own(leaf.name, leaf.text); });
      }
    }
  }

  // Data keeps a name that it has taken.
  void put_own(const std::string& column, std::string_view text) {
    const std::string* held = sheet_.value_of(column);
    const std::string name = held != nullptr && *held != text ? "kml_" + ascii_lower(column) : column;
    if (trimmed(text).empty() && !is_among(column, {"Name", "description"})) return;
    if (held == nullptr || *held != text) {
      if (is_among(column, {"Name", "description", "address", "phoneNumber", "snippet"}))
        sheet_.declare({name, FieldType::text});
      sheet_.put(name, text);
    }
  }

  void read_own_part(const Element& part) {
    if (part.name == "TimeStamp") {
      sheet_.put("kml_timestamp", part.text_of("when"));
    } else if (part.name == "TimeSpan") {
      sheet_.put("kml_begin", part.text_of("begin"));
      sheet_.put("kml_end", part.text_of("end"));
    } else if (is_among(part.name, {"name", "description", "address", "phoneNumber", "snippet", "Snippet"})) {
      put_own(part.name == "name" ? "Name" : part.name == "Snippet" ? "snippet" : part.name, part.content());
    } else if (part.name == "link") {
      put_own("link", part.attribute("href"));
    } else if (const Element* balloon = part.child("BalloonStyle")) {
      // One with $[name] in it is only a frame for the other values.
      if (const std::string_view text = balloon->text_of("text"); text.find("$[") == std::string_view::npos)
        put_own("balloon", text);
    } else if (!is_about_drawing(part)) {
      part.each_leaf(
          [&](const Element& leaf) { put_own(&leaf == &part ? leaf.name : part.name + '_' + leaf.name, leaf.text); });
    }
  }

  // Returns false for an element that is no shape.
  bool add_shapes(const Element& element) {
    const std::string& name = element.name;
    if (name == "MultiGeometry" || name == "MultiTrack" || name == "MultiPolygon" || name == "GeometryCollection") {
      is_collection_ = true;
      for (const Element& member : element.children) add_shapes(member);
    } else if (name == "Point") {
      for (const Position position : ring_of(element)) shapes_.push_back(Shape::point(position));
    } else if (name == "LineString" || name == "LinearRing") {
      add(name == "LineString" ? ShapeType::line : ShapeType::polygon, {ring_of(element)});
    } else if (name == "Polygon") {
      add_polygon(element);
    } else if (name == "Track") {
      add_track(element);
    } else if (const Element* location = name == "Model" ? element.child("Location") : nullptr) {
      const std::string text = fmt::format("{} {}", location->text_of("longitude"), location->text_of("latitude"));
      if (const auto position = position_of(text)) shapes_.push_back(Shape::point(*position));
    } else {
      return false;
    }
    return true;
  }

  void add(ShapeType type, Shape::Part part) {
    if (!part.empty() && !part[0].empty()) shapes_.push_back({type, {std::move(part)}});
  }

  // The standard has one ring in each boundary. Many writers put all the holes in one.
  void add_polygon(const Element& polygon) {
    std::vector<Shape::Part> parts;
    for (const std::string_view boundary : {"outerBoundaryIs", "innerBoundaryIs"})
      for (const Element& each : polygon.children)
        for (const Element& ring : each.children) {
          if (each.name != boundary || ring.name != "LinearRing") continue;
          if (boundary == "outerBoundaryIs" || parts.empty()) parts.emplace_back();
          (boundary == "outerBoundaryIs" ? parts.back() : parts.front()).push_back(ring_of(ring));
        }
    for (Shape::Part& part : parts) add(ShapeType::polygon, std::move(part));
  }

  void add_track(const Element& track) {
    Shape::Ring line;
    for (const Element& each : track.children) {
      if (each.name == "ExtendedData") read_data(each);
      // An empty position stands for a moment with no fix.
      if (trimmed(each.text).empty()) continue;
      if (each.name == "when") times_.push_back(trimmed(each.text));
      if (const auto position = each.name == "coord" ? position_of(each.text) : std::nullopt) line.push_back(*position);
    }
    add(ShapeType::line, {std::move(line)});
  }

  std::optional<Position> position_of(std::string_view text) {
    std::string spaced{text};
    std::ranges::replace(spaced, ',', ' ');
    const auto numbers = numbers_in(spaced);
    if (numbers && (numbers->size() == 2 || numbers->size() == 3)) {
      if (numbers->size() == 3 && numbers->back() != 0) warnings_.add("the altitudes of its positions were dropped");
      return Position{(*numbers)[0], (*numbers)[1]};
    }
    warnings_.add(fmt::format("feature {}: {} is no position, and was left out", sheet_.number(), shown(text)));
    if (sheet_.value_of(typed_place_column) == nullptr) sheet_.put(typed_place_column, text);
    return std::nullopt;
  }

  // Some writers put only commas, or only spaces, between all the numbers. Empty for any other text.
  static Shape::Ring ring_of_one_separator(std::string_view text) {
    if (text.find(',') != std::string_view::npos && text.find_first_of(" \t\r\n") != std::string_view::npos) return {};
    std::string spaced{text};
    std::ranges::replace(spaced, ',', ' ');
    const std::vector<double> numbers = numbers_in(spaced).value_or(std::vector<double>{});
    if (numbers.size() < 2 || (numbers.size() <= 3 && spaced != text)) return {};
    // The third number is the next longitude only if it is near the first.
    const std::size_t width = numbers.size() == 2 || (numbers.size() > 3 && std::abs(numbers[2] - numbers[0]) < 1 &&
                                                      std::abs(numbers[3] - numbers[1]) < 1)
                                  ? 2
                                  : 3;
    Shape::Ring ring;
    for (std::size_t at = 0; at < numbers.size() && numbers.size() % width == 0; at += width)
      ring.push_back({numbers[at], numbers[at + 1]});
    return ring;
  }

  // A space ends a position, unless it is beside a comma, where people type one too.
  Shape::Ring ring_of(const Element& element) {
    constexpr std::string_view spaces = " \t\r\n";
    Shape::Ring ring = ring_of_one_separator(element.text_of("coordinates"));
    if (!ring.empty()) return ring;
    for (std::string_view rest = element.text_of("coordinates"); !rest.empty();) {
      std::size_t end = rest.find_first_of(spaces);
      while (end != std::string_view::npos) {
        const std::size_t next = rest.find_first_not_of(spaces, end);
        const bool is_whole = std::count(rest.begin(), rest.begin() + end, ',') > 2;
        // With its altitude left empty, a position ends in a comma, and the next word is one by itself.
        const std::string_view word = rest.substr(next, rest.find_first_of(spaces, next) - next);
        const bool goes_on = word[0] == ',' ||
                             (rest[end - 1] == ',' && (word.find(',') >= word.size() - 1 || rest.find(',') == end - 1));
        if (is_whole || !goes_on) break;
        end = rest.find_first_of(spaces, next);
      }
      if (const auto position = position_of(rest.substr(0, end))) ring.push_back(*position);
      rest = trimmed(rest.substr(std::min(end, rest.size())));
    }
    return ring;
  }

  FeatureSheet& sheet_;
  FileWarnings& warnings_;
  std::vector<Shape> shapes_;
  std::vector<std::string_view> times_;
  bool is_collection_ = false;
};

}  // namespace

void declare_own_columns(FeatureSheet& sheet) {
  for (const char* name : {"Name", "description"}) sheet.declare({name, FieldType::text});
  for (const char* name : {"kml_timestamp", "kml_begin", "kml_end"}) sheet.declare({name, FieldType::datetime});
}

void declare_schema(const Element& schema, FeatureSheet& sheet) {
  for (const Element& field : schema.children) {
    if (field.name != "SimpleField") continue;
    const bool is_real = is_among(field.attribute("type"), {"double", "float"});
    sheet.declare(
        {column_of(field), is_real ? std::optional{FieldType::number} : std::nullopt, display_name_of(field)});
  }
}

bool is_about_drawing(const Element& element) {
  return is_among(element.name, {"styleUrl", "Style", "StyleMap", "CascadingStyle", "visibility", "open", "LookAt",
                                 "Camera", "Region", "balloonVisibility", "drawOrder", "NetworkLinkControl"});
}

void read_placemark(const Element& placemark, FeatureSheet& sheet, FileWarnings& warnings) {
  PlacemarkReader{sheet, warnings}.read(placemark);
}

}  // namespace xics::kml
