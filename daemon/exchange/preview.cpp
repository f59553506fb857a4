#include "daemon/exchange/preview.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "storage/base/limits.hpp"
#include "storage/base/text.hpp"
#include "storage/catalogue/layer_json.hpp"
#include "storage/model/value_json.hpp"

namespace xics {

ImportPreview::ImportPreview(SourceInfo source, Matching matching)
    : source_{std::move(source)}, matching_{std::move(matching)}, examples_(source_.columns.size()) {}

ImportPreview::ImportPreview(std::string_view format, Box extent) : extent_{extent} { source_.format = format; }

void ImportPreview::see(const SourceRow& row) {
  constexpr std::size_t most_examples = 3;
  constexpr std::size_t longest_example = 300;
  for (const SourceRow::Cell& each : row.cells) {
    std::vector<std::string>& examples = examples_[each.column];
    if (examples.size() == most_examples) continue;
    const std::string text = each.value.canonical().substr(0, longest_example);
    if (!text.empty() && std::ranges::count(examples, text) == 0) examples.push_back(text);
  }
}

void ImportPreview::add(const ForeignFeature& feature) {
  // What a tablet draws at once.
  constexpr std::size_t most_shapes = 1000;
  const auto shape = std::ranges::find(feature.cells, cell::geometry, &ForeignFeature::Cell::name);
  if (shape == feature.cells.end() || shape->value.geometry() == nullptr) {
    ++unplaced_;
    return;
  }
  ++placed_;
  extent_.extend(shape->value.geometry()->bounds());
  if (shapes_.size() == most_shapes || shape_bytes_ + shape->value.weight() > limits::mib) return;
  shape_bytes_ += shape->value.weight();
  shapes_.push_back(shape->value);
}

Json ImportPreview::to_json() const {
  Json columns = Json::array();
  for (std::size_t column = 0; column < source_.columns.size(); ++column) {
    const Field& field = matching_.layer.fields[matching_.fields[column]];
    columns.push_back({{"name", source_.columns[column].name},
                       {"label", source_.columns[column].label},
                       {"target", field.name},
                       {"new", std::ranges::count(matching_.added_fields, field.name) > 0},
                       {"type", name_of(field.type)},
                       {"personal", field.personal || matching_.layer.personal},
                       {"examples", examples_[column]}});
  }
  for (const auto& [name, role] : source_.place_columns)
    columns.push_back({{"name", name}, {"label", ""}, {"target", role}, {"new", false}, {"examples", Json::array()}});
  Json doubts = Json::array();
  for (const Doubt& each : doubts_)
    if (!each.column.empty())
      doubts.push_back({{"row", each.place},
                        {"name", each.name},
                        {"column", each.column},
                        {"text", each.text},
                        {"warning", each.warning}});
  Json shapes = Json::array();
  for (const Value& shape : shapes_) shapes.push_back(xics::to_json(shape));
  return {{"format", source_.format},
          {"new_layer", matching_.is_new_layer},
          {"title", label_in_japanese(matching_.layer.title, matching_.layer.id)},
          {"columns", std::move(columns)},
          {"doubts", std::move(doubts)},
          {"placed", placed_},
          {"unplaced", unplaced_},
          {"bbox", extent_.empty() ? Json{} : Json{extent_.west, extent_.south, extent_.east, extent_.north}},
          {"shapes", std::move(shapes)}};
}

}  // namespace xics
