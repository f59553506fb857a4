#include "daemon/formats/gpx/gpx.hpp"

#include <algorithm>

#include "daemon/formats/common/lists/feature_sheet.hpp"
#include "daemon/formats/common/lists/table_source.hpp"
#include "daemon/formats/common/places/shapes.hpp"
#include "daemon/formats/common/text/xml_elements.hpp"
#include "storage/base/limits.hpp"
#include "storage/base/text.hpp"

// The sheets and columns have the names that GDAL gives them. GDAL itself drops a line's times and its points' names.
namespace xics::gpx {
namespace {

using xml::Element;

void declare_columns(FeatureSheet& sheet) {
  const auto declare = [&](std::string_view names, FieldType type) {
    for (const std::string_view name : split(names, ' ')) sheet.declare({std::string{name}, type});
  };
  declare("ele", FieldType::number);
  declare("time", FieldType::datetime);
  declare("name cmt desc src sym type", FieldType::text);
  declare("magvar geoidheight hdop vdop pdop ageofdgpsdata course speed", FieldType::number);
  // These follow from the line, so a track that 0.1.0 imported without them is still the same feature.
  sheet.declare({"gpx_begin", FieldType::datetime, {}, false});
  sheet.declare({"gpx_end", FieldType::datetime, {}, false});
  sheet.declare({"gpx_points", FieldType::text, {}, false});
}

class Reader {
 public:
  explicit Reader(const SourceOptions& options)
      : options_{options},
        waypoints_{"waypoints", options.temp_folder},
        routes_{"routes", options.temp_folder},
        tracks_{"tracks", options.temp_folder} {
    for (FeatureSheet* sheet : {&waypoints_, &routes_, &tracks_}) declare_columns(*sheet);
  }

  Spool read(std::string_view text) {
    xml::read_elements(text, {[&](const xml::Tag& tag) { return enter(tag.name); },
                              [&](const Element& element) { read_element(element); }, [&] { leave(); }});
    Spool spool{{waypoints_.finish(), routes_.finish(), tracks_.finish()}, warnings_.all()};
    for (Sheet& sheet : spool.sheets) sheet.crs = "EPSG:4326";
    return spool;
  }

 private:
  // A route or a track, which is read a point at a time.
  struct Line {
    FeatureSheet* sheet = nullptr;
    std::vector<Shape::Ring> segments{};
    std::size_t positions = 0;
    std::string begin{};
    std::string end{};
    std::vector<std::string> words{};
  };

  bool enter(std::string_view name) {
    if (depth_ == 1 && (name == "rte" || name == "trk"))
      line_ = {name == "rte" ? &routes_ : &tracks_};
    else if (depth_ != 0 && (depth_ != 2 || name != "trkseg"))
      return false;
    line_.segments.emplace_back();
    links_ = depth_ == 1 ? 0 : links_;
    ++depth_;
    return true;
  }

  void leave() {
    if (--depth_ != 1) return;
    Shape shape{line_.sheet == &routes_ ? ShapeType::line : ShapeType::multi_line, {}};
    for (Shape::Ring& segment : line_.segments)
      if (!segment.empty()) shape.parts.push_back({std::move(segment)});
    if (shape.parts.size() > 1) shape.type = ShapeType::multi_line;
    line_.sheet->put("gpx_begin", line_.begin);
    line_.sheet->put("gpx_end", line_.end);
    line_.sheet->put("gpx_points", joined(line_.words, " → "));
    line_.sheet->end_feature(shape.parts.empty() ? std::vector<Shape>{} : std::vector{std::move(shape)});
  }

  void read_element(const Element& element) {
    options_.helper.check_running();
    if (depth_ > 1 && (element.name == "trkpt" || element.name == "rtept")) {
      add_line_point(element);
    } else if (depth_ > 1) {
      put_part(element, *line_.sheet);
    } else if (element.name == "wpt") {
      links_ = 0;
      for (const Element& part : element.children) put_part(part, waypoints_);
      const auto position = position_of(element, waypoints_);
      waypoints_.end_feature(position ? std::vector{Shape::point(*position)} : std::vector<Shape>{});
    } else {
      element.each_leaf([&](const Element& leaf) { warnings_.add_stray_words(leaf.text); });
    }
  }

  void put_part(const Element& part, FeatureSheet& sheet) {
    if (part.name == "link") {
      sheet.put(fmt::format("link{}_href", ++links_), part.attribute("href"));
      for (const Element& each : part.children) sheet.put(fmt::format("link{}_{}", links_, each.name), each.content());
    } else if (part.name == "extensions") {
      for (const Element& each : part.children)
        sheet.put(each.prefix.empty() ? each.name : fmt::format("{}_{}", each.prefix, each.name),
                  trimmed(each.content()));
    } else {
      sheet.put(part.name, part.content());
    }
  }

  std::optional<Position> position_of(const Element& point, FeatureSheet& sheet) {
    const std::string text = fmt::format("{} {}", point.attribute("lat"), point.attribute("lon"));
    if (const auto numbers = numbers_in(text); numbers && numbers->size() == 2)
      return Position{numbers->back(), numbers->front()};
    warnings_.add(fmt::format("feature {}: {} is no position, and was left out", sheet.number(), shown(text)));
    if (&sheet == &waypoints_) sheet.put(typed_place_column, trimmed(text));
    return std::nullopt;
  }

  // Garmin's devices put the bends of the road between two points of a route into the first one's extensions.
  void add_positions(const Element& element, bool is_point) {
    if (const auto position = is_point ? position_of(element, *line_.sheet) : std::nullopt) {
      // One more than a feature can have is enough for it to be rejected.
      if (line_.positions++ <= limits::vertices) line_.segments.back().push_back(*position);
    }
    for (const Element& each : element.children) add_positions(each, each.name == "rpt");
  }

  // Heights, speeds and the like are named once. Words are quoted.
  void note_dropped(const Element& leaf) {
    if (std::ranges::any_of(leaf.text, [](unsigned char c) { return c >= 0x80; }))
      warnings_.add_stray_words(leaf.text);
    else if (dropped_.insert(leaf.name).second)
      warnings_.add(fmt::format("the values of {} along a track were not kept", shown(leaf.name)));
  }

  void add_line_point(const Element& point) {
    add_positions(point, true);
    std::vector<std::string> words;
    for (const Element& part : point.children) {
      const std::string text{trimmed(part.content())};
      if (text.empty()) continue;
      if (part.name == "name" || part.name == "cmt" || part.name == "desc") {
        if (words.empty() || words.back() != text) words.push_back(text);
      } else if (part.name != "time") {
        part.each_leaf([&](const Element& leaf) { note_dropped(leaf); });
      } else if (line_.begin.empty()) {
        line_.begin = line_.end = text;
      } else if (std::exchange(line_.end, text) != line_.begin) {
        warnings_.add("of the times in a track, only the first and the last were kept");
      }
    }
    if (!words.empty()) line_.words.push_back(joined(words, " "));
  }

  const SourceOptions& options_;
  FeatureSheet waypoints_;
  FeatureSheet routes_;
  FeatureSheet tracks_;
  FileWarnings warnings_;
  std::set<std::string> dropped_;
  Line line_;
  int depth_ = 0;
  int links_ = 0;
};

}  // namespace

std::unique_ptr<Source> read_source(const Input& input, const SourceOptions& options) {
  const std::string_view text = input.content;
  if (input.kind != Input::Kind::xml || text.substr(0, 16 * limits::kib).find("<gpx") == SIZE_MAX) return nullptr;
  SourceOptions whole = options;
  if (whole.reading.sheet.empty()) whole.reading.sheet = "*";
  return open_table_source(choose_sheets(Reader{options}.read(text), whole),
                           {.title = "GPX", .lists_unused_columns = true}, options);
}

}  // namespace xics::gpx
