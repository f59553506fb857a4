#include "storage/catalogue/catalogue.hpp"

#include <nlohmann/json.hpp>

#include "storage/base/embedded.hpp"
#include "storage/base/error.hpp"
#include "storage/base/hash.hpp"
#include "storage/base/text.hpp"
#include "storage/catalogue/definitions_apart.hpp"
#include "storage/catalogue/layer_json.hpp"
#include "storage/model/merge.hpp"

namespace xics {

EmbeddedFiles shipped_layer_files();

namespace {

constexpr std::string_view setting_prefix = "_set:";
constexpr std::string_view choice_prefix = "_choice:";

struct OrderedCell {
  std::int64_t order;
  Json json;
};

// Cells that cannot be read are passed over: a definition from a later release must not stop this one.
std::vector<OrderedCell> cells_in_order(const Feature& definition, std::string_view prefix) {
  std::vector<OrderedCell> found;
  for (const Cell& each : definition.cells) {
    if (!each.name.starts_with(prefix) || each.value.text() == nullptr) continue;
    try {
      Json json = parse_json(*each.value.text(), "a definition");
      const Json* order = member(json, "order");
      found.push_back(
          {order != nullptr && order->is_number_integer() ? order->get<std::int64_t>() : 0, std::move(json)});
    } catch (const Error&) {
      continue;
    }
  }
  std::stable_sort(found.begin(), found.end(), [](const auto& a, const auto& b) { return a.order < b.order; });
  return found;
}

void learn_settings(Layer& layer, const Feature& definition) {
  for (const OrderedCell& setting : cells_in_order(definition, setting_prefix)) {
    if (!setting.json.is_object()) continue;
    Json json = to_json(layer);
    json.update(setting.json);
    json["id"] = layer.id;
    try {
      layer = layer_from_json(json, Reading::lenient);
    } catch (const Error&) {
      continue;
    }
  }
}

// A choice's cell has the form of a field with that one choice, so both are laid over the field alike.
void learn_fields(Layer& layer, const Feature& definition, std::string_view prefix) {
  for (const OrderedCell& each : cells_in_order(definition, prefix)) {
    try {
      Field field = field_from_json(each.json, Reading::lenient, &layer);
      if (!cell::is_field(field.name)) continue;
      const auto known = std::find_if(layer.fields.begin(), layer.fields.end(),
                                      [&](const Field& other) { return other.name == field.name; });
      if (known == layer.fields.end())
        layer.fields.push_back(std::move(field));
      else
        *known = std::move(field);
    } catch (const Error&) {
      continue;
    }
  }
}

Json field_without_choices(const Field& field) {
  Json json = to_json(field);
  json.erase("choices");
  // Spelt out, so that they can also turn off what a shipped field has on.
  json.update(
      Json{{"required", field.required}, {"personal", field.personal}, {"kept", field.kept}, {"open", field.open}});
  return json;
}

bool has_title(const Layer& layer, const std::string& key) {
  const auto matches = [&](const std::string& title) { return label_key(title) == key; };
  return std::any_of(layer.title.begin(), layer.title.end(),
                     [&](const auto& title) { return matches(title.second); }) ||
         std::any_of(layer.sip4d.titles.begin(), layer.sip4d.titles.end(), matches);
}

}  // namespace

std::shared_ptr<const Catalogue> Catalogue::shipped() {
  static const auto catalogue = [] {
    auto read = std::make_shared<Catalogue>();
    for (const EmbeddedFile& file : shipped_layer_files()) {
      auto layer = std::make_shared<const Layer>(layer_from_json(parse_json(file.bytes, file.name), Reading::strict));
      read->layers_.emplace(layer->id, layer);
    }
    return read;
  }();
  return catalogue;
}

const Layer* Catalogue::find(std::string_view id) const {
  const auto found = layers_.find(id);
  return found == layers_.end() ? nullptr : found->second.get();
}

const Layer& Catalogue::get(std::string_view id) const {
  if (const Layer* layer = find(id)) return *layer;
  std::vector<std::string> near;
  const std::string start = ascii_lower(id.substr(0, 5));
  for (const auto& [known, layer] : layers_)
    if (near.size() < 4 && !start.empty() && known.find(start) != std::string::npos) near.push_back(known);
  fail(Errc::not_found, "there is no layer {}; {}", shown(id),
       near.empty() ? "`xics layer list` shows them all" : "did you mean " + joined(near, ", ") + "?");
}

Layer Catalogue::get_or_bare(std::string_view id) const {
  const Layer* layer = find(id);
  return layer != nullptr ? *layer : Layer{std::string{id}};
}

const Layer* Catalogue::find_by_name(std::string_view name) const {
  if (const Layer* layer = find(name)) return layer;
  const std::string key = label_key(name);
  const Layer* best = nullptr;
  for (const auto& [id, layer] : layers_)
    if (!record_layer::has(id) && has_title(*layer, key) && (best == nullptr || layer->preset == "responder"))
      best = layer.get();
  return best;
}

const Layer* Catalogue::find_by_code(std::string_view sip4d_code) const {
  for (const auto& [id, layer] : layers_)
    if (std::count(layer->sip4d.codes.begin(), layer->sip4d.codes.end(), sip4d_code) > 0) return layer.get();
  return nullptr;
}

std::vector<const Layer*> Catalogue::all() const {
  std::vector<const Layer*> layers;
  for (const auto& [id, layer] : layers_) layers.push_back(layer.get());
  return layers;
}

int Catalogue::sync_rank(const LayerKey& layer) const {
  // Records of lists can be long, and mean nothing before their rows.
  if (layer == fleet_layer::lists()) return 1 + static_cast<int>(Priority::normal);
  if (layer.mode == Mode::fleet) return layer == fleet_layer::revocations() ? 0 : 1;
  const Layer* known = find(layer.id);
  const Priority priority = known != nullptr ? known->priority.value_or(Priority::normal) : Priority::normal;
  return 1 + static_cast<int>(priority) + (layer.mode == Mode::drill ? static_cast<int>(Priority::position) : 0);
}

void Catalogue::learn(std::span<const Revision> revisions) {
  const Merge merge{revisions};
  const Feature definition = merge.feature();
  const std::string id = definition.text("id");
  if (!is_layer_id(id)) return;
  Layer layer = shipped()->get_or_bare(id);
  learn_settings(layer, definition);
  learn_fields(layer, definition, field_cell_prefix);
  learn_fields(layer, definition, choice_prefix);
  reconcile_fields(layer, revisions, merge);
  layers_[id] = std::make_shared<const Layer>(std::move(layer));
}

Uuid definition_id(std::string_view layer_id) { return Uuid::derived(fleet_layer::definitions().id, layer_id); }

std::vector<std::pair<std::string, Value>> definition_cells(const Layer& wanted, const Layer* current) {
  const Layer none{};
  const Layer& base = current != nullptr ? *current : none;
  std::vector<std::pair<std::string, Value>> cells;
  const Json had = to_json(base);
  const Json settings = to_json(wanted);
  for (const auto& [key, value] : settings.items())
    if (key != "id" && key != "fields" && had.value(key, Json{}) != value)
      cells.emplace_back(std::string{setting_prefix} + key, json_text(Json{{key, value}}));

  std::size_t field_count = base.fields.size();
  for (const Field& field : wanted.fields) {
    const Field* known = base.field(field.name);
    if (Json json = field_without_choices(field); known == nullptr || field_without_choices(*known) != json) {
      json.erase("disputed_types");
      json["order"] = known != nullptr ? static_cast<std::size_t>(known - base.fields.data()) : field_count++;
      cells.emplace_back(std::string{field_cell_prefix} + field.name, json_text(json));
    }
    std::size_t choice_count = known != nullptr ? known->choices.size() : 0;
    for (const Labels& choice : field.choices) {
      const std::string value = label_in_japanese(choice, "");
      if (known != nullptr && known->has_choice(value)) continue;
      cells.emplace_back(
          fmt::format("{}{}", choice_prefix, to_hex(short_hash(field.name + '\n' + value))),
          json_text({{"name", field.name}, {"choices", Json::array({choice})}, {"order", choice_count++}}));
    }
  }
  if (current == nullptr || !cells.empty()) cells.emplace_back("id", wanted.id);
  return cells;
}

}  // namespace xics
