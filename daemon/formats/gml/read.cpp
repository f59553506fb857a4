#include <algorithm>
#include <deque>

#include "daemon/formats/common/lists/feature_sheet.hpp"
#include "daemon/formats/common/lists/table_source.hpp"
#include "daemon/formats/common/places/shapes.hpp"
#include "daemon/formats/gml/geometry.hpp"
#include "daemon/formats/gml/gml.hpp"
#include "storage/base/limits.hpp"
#include "storage/base/text.hpp"

// Not GDAL's GML driver, which does not find the shapes that the features of 国土数値情報 refer to.
namespace xics::gml {
namespace {

using xml::Element;

class Reader {
 public:
  Reader(std::string_view text, const SourceOptions& options) : text_{text}, options_{options}, objects_{text} {}

  // A sheet for each kind of feature.
  Spool read() {
    bool at_root = true;
    const auto enters = [&](const xml::Tag& tag) {
      return std::exchange(at_root, false) || tag.name == "member" || tag.name.starts_with("featureMember");
    };
    xml::read_elements(text_, {enters, [&](const Element& element) { read_element(element); }});
    Spool spool{{}, warnings_.all()};
    for (FeatureSheet& sheet : sheets_) {
      spool.sheets.push_back(sheet.finish());
      spool.sheets.back().crs = objects_.crs.definition;
    }
    return spool;
  }

 private:
  using Values = std::vector<std::pair<std::string, std::string>>;

  FeatureSheet& sheet_for(const std::string& kind) {
    constexpr std::size_t most_kinds = 100;
    const auto [known, is_new] = kinds_.try_emplace(kind, sheets_.size());
    if (kinds_.size() > most_kinds) fail(Errc::too_large, "it has more than {} kinds of feature", most_kinds);
    return is_new ? sheets_.emplace_back(kind, options_.temp_folder) : sheets_[known->second];
  }

  void read_element(const Element& element) {
    options_.helper.check_running();
    if (element.children.empty()) return warnings_.add_stray_words(element.text);
    if (is_gml_space(element.space) || element.name == "boundedBy") return;
    FeatureSheet& sheet = sheet_for(element.name);
    std::vector<Shape> shapes;
    Values values;
    for (const Element& property : element.children) {
      try {
        if (!add_shapes(property, objects_, shapes)) add_values(property, property.name, values);
      } catch (const Error& error) {
        if (!error.is_bad_input()) throw;
        warnings_.add(fmt::format("feature {}: {}, so that shape was left out", sheet.number(), error.what()));
      }
    }
    for (const auto& [column, text] : values) sheet.put(column, text);
    sheet.end_feature(shapes.size() > 1 ? one_of_each_kind(std::move(shapes)) : shapes);
  }

  // A value is named after its own element, or after the property round it if that element is GML's or a type.
  void add_values(const Element& element, const std::string& outer, Values& values) {
    const bool is_own = !is_gml_space(element.space) && !element.space.empty();
    const bool is_bound = element.name == "beginPosition" || element.name == "endPosition";
    const std::string name = is_bound ? outer + '_' + element.name : is_own ? element.name : outer;
    std::string_view text = trimmed(element.text);
    if (const std::string_view reference = element.attribute("href"); text.empty() && !reference.empty()) {
      const auto take_leaves = [&](const Element& target) {
        target.each_leaf([&](const Element& leaf) { add_value(name, trimmed(leaf.text), values); });
      };
      if (!objects_.visit(reference, take_leaves)) text = reference;
    }
    add_value(name, text, values);
    for (const Element& each : element.children) add_values(each, name, values);
  }

  static void add_value(const std::string& name, std::string_view text, Values& values) {
    if (text.empty()) return;
    const auto same = std::ranges::find(values, name, &Values::value_type::first);
    if (same == values.end())
      values.emplace_back(name, text);
    else
      same->second.append("、").append(text);
  }

  std::string_view text_;
  const SourceOptions& options_;
  Objects objects_;
  std::deque<FeatureSheet> sheets_;
  std::map<std::string, std::size_t> kinds_;
  FileWarnings warnings_;
};

}  // namespace

std::unique_ptr<Source> read_source(const Input& input, const SourceOptions& options) {
  const std::string_view start = input.content.substr(0, 16 * limits::kib);
  if (input.kind != Input::Kind::xml || start.find("opengis.net/gml") == SIZE_MAX || xml::root_name(start) == "schema")
    return nullptr;
  return open_table_source(choose_sheets(Reader{input.content, options}.read(), options),
                           {.title = "GML", .lists_unused_columns = true}, options);
}

}  // namespace xics::gml
