#include <algorithm>
#include <nlohmann/json.hpp>

#include "daemon/atlas/reading/readers.hpp"

namespace xics::atlas {
namespace {

// One arc may be used any number of times, so a small file could otherwise ask for any amount of memory and disk.
constexpr std::size_t most_positions = 40'000'000;

class ObjectLayout {
 public:
  // A writer may leave out a member that is null, so the first few objects name the columns together.
  explicit ObjectLayout(const std::vector<const Json*>& objects) {
    constexpr std::size_t most_names = 100;
    for (std::size_t index = 0; index < std::min<std::size_t>(objects.size(), 100); ++index)
      for (const auto& each : objects[index]->items())
        if (names_.size() < most_names && std::ranges::count(names_, each.key()) == 0) names_.push_back(each.key());
    layout = Layout::of(names_);
  }

  [[nodiscard]] Entry entry(const Json& object) const {
    return layout->entry([&](std::size_t column) {
      const Json* value = member(object, names_[column]);
      return value == nullptr ? "" : value->is_string() ? value->get<std::string>() : json_text(*value);
    });
  }

  std::optional<Layout> layout;

 private:
  std::vector<std::string> names_;
};

class Topology {
 public:
  explicit Topology(const Json& topology) {
    const Json* transform = member(topology, "transform");
    const auto pair_in = [](const Json& pair) { return Position{pair.at(0).get<double>(), pair.at(1).get<double>()}; };
    const Position scale = transform != nullptr ? pair_in(transform->at("scale")) : Position{1, 1};
    const Position origin = transform != nullptr ? pair_in(transform->at("translate")) : Position{};
    for (const Json& arc : topology.at("arcs")) {
      Shape::Ring& positions = arcs_.emplace_back();
      Position at;
      for (const Json& pair : arc) {
        const Position step = pair_in(pair);
        at = transform != nullptr ? Position{at.lon + step.lon, at.lat + step.lat} : step;
        positions.push_back({origin.lon + at.lon * scale.lon, origin.lat + at.lat * scale.lat});
      }
    }
  }

  // Nothing for points, and for a geometry that is null.
  std::optional<Shape> shape_of(const Json& geometry) {
    const auto type = shape_type_named(text_or_empty(geometry, "type"));
    if (!type || part_type(*type) == ShapeType::point) return std::nullopt;
    Shape shape{*type, {}};
    const auto add_part = [&](const Json& arcs) {
      Shape::Part part;
      if (part_type(*type) == ShapeType::line)
        part.push_back(ring_of(arcs));
      else
        for (const Json& ring : arcs) part.push_back(ring_of(ring));
      if (!part.empty() && std::ranges::none_of(part, &Shape::Ring::empty)) shape.parts.push_back(std::move(part));
    };
    if (is_multi(*type))
      std::for_each(geometry.at("arcs").begin(), geometry.at("arcs").end(), add_part);
    else
      add_part(geometry.at("arcs"));
    return shape.parts.empty() ? std::nullopt : std::optional{std::move(shape)};
  }

 private:
  Shape::Ring ring_of(const Json& arcs) {
    Shape::Ring ring;
    for (const Json& each : arcs) {
      const auto number = each.get<std::int64_t>();
      const std::int64_t index = number < 0 ? ~number : number;
      if (index >= std::ssize(arcs_)) fail(Errc::invalid, "this TopoJSON uses the arc {}, which it lacks", number);
      const Shape::Ring& arc = arcs_[static_cast<std::size_t>(index)];
      if ((positions_ += arc.size()) > most_positions || ring.size() > most_positions / 20)
        fail(Errc::too_large, "this TopoJSON has too many positions");
      // Each arc begins where the last one ended.
      if (!ring.empty()) ring.pop_back();
      if (number < 0)
        ring.insert(ring.end(), arc.rbegin(), arc.rend());
      else
        ring.insert(ring.end(), arc.begin(), arc.end());
    }
    return ring;
  }

  std::vector<Shape::Ring> arcs_;
  std::size_t positions_ = 0;
};

bool read_geometries(Topology& topology, const Json& geometries, Compiler& compiler) {
  static const Json none = Json::object();
  std::vector<const Json*> properties;
  for (const Json& each : geometries) properties.push_back(each.contains("properties") ? &each["properties"] : &none);
  const ObjectLayout objects{properties};
  if (!objects.layout) return false;
  std::size_t number = 0;
  for (const Json& geometry : geometries) {
    Entry entry = objects.entry(*properties[number++]);
    entry.shape = topology.shape_of(geometry);
    compiler.add(*objects.layout, std::move(entry), {}, [&] { return fmt::format("feature {}", number); });
  }
  return true;
}

}  // namespace

bool read_json_list(const Json& list, const std::string& file_name, Compiler& compiler) {
  std::vector<const Json*> rows;
  for (const Json& each : list) rows.push_back(&each);
  const ObjectLayout objects{rows};
  if (!objects.layout) return false;
  for (std::size_t index = 0; index < rows.size(); ++index)
    compiler.add(*objects.layout, objects.entry(*rows[index]), file_name,
                 [&] { return fmt::format("row {}", index + 1); });
  return true;
}

bool read_topojson(const Json& topology, Compiler& compiler) {
  try {
    Topology arcs{topology};
    bool is_known = false;
    for (const Json& object : topology.at("objects"))
      if (const Json* geometries = member(object, "geometries"))
        is_known = read_geometries(arcs, *geometries, compiler) || is_known;
    return is_known;
  } catch (const Json::exception&) {
    fail(Errc::invalid, "this TopoJSON lacks its arcs or its objects, or they are not numbers");
  }
}

}  // namespace xics::atlas
