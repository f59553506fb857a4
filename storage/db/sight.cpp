#include "storage/db/sight.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "storage/base/error.hpp"
#include "storage/base/text.hpp"

namespace xics {
namespace {

struct Binding {
  const Sight* reader = nullptr;
  const Sight* writer = nullptr;
};

Binding& this_threads_binding() {
  thread_local Binding binding;
  return binding;
}

// No limit may keep a unit from an alert, or from calling for help.
bool is_for_every_account(std::string_view layer) {
  constexpr auto layers = std::to_array<std::string_view>(
      {alert_layer, record_layer::message, record_layer::whiteboard, record_layer::incident});
  return std::ranges::count(layers, layer) > 0;
}

[[noreturn]] void refuse_personal(std::string_view name) {
  throw Error{Errc::forbidden, fmt::format("{} is personal, and this account is kept from personal fields", name),
              std::string{name}};
}

}  // namespace

bool Sight::reads(const Catalogue& catalogue, std::string_view layer) const {
  if (is_for_every_account(layer)) return true;
  if (rights.reads && !rights.reads->contains(layer)) return false;
  // One whose definition has not arrived might be personal.
  const Layer* definition = catalogue.find(layer);
  return rights.personal || (definition != nullptr && !definition->personal);
}

bool Sight::writes(const Catalogue& catalogue, std::string_view layer) const {
  return is_for_every_account(layer) || (reads(catalogue, layer) && (!rights.writes || rights.writes->contains(layer)));
}

ActingFor::ActingFor(const Sight* sight, Binds binds)
    : earlier_reader_{std::exchange(this_threads_binding().reader, binds == Binds::all ? sight : nullptr)},
      earlier_writer_{std::exchange(this_threads_binding().writer, sight)} {}

ActingFor::~ActingFor() { this_threads_binding() = {earlier_reader_, earlier_writer_}; }

const Sight* ActingFor::reader() { return this_threads_binding().reader; }
const Sight* ActingFor::writer() { return this_threads_binding().writer; }

bool may_read(const Catalogue& catalogue, const LayerKey& layer) {
  const Sight* sight = ActingFor::reader();
  return sight == nullptr || layer.mode == Mode::fleet || sight->reads(catalogue, layer.id);
}

bool may_write(const Catalogue& catalogue, const LayerKey& layer) {
  const Sight* sight = ActingFor::writer();
  return sight == nullptr || layer.mode == Mode::fleet || sight->writes(catalogue, layer.id);
}

void check_may_read(const Catalogue& catalogue, const LayerKey& layer) { static_cast<void>(Veil{catalogue, layer}); }

void check_may_write(const Catalogue& catalogue, const LayerKey& layer) {
  if (!may_write(catalogue, layer)) fail(Errc::forbidden, "this account may not write to the layer {}", layer.id);
}

void check_may_record(const Catalogue& catalogue, const LayerKey& layer, const Feature& feature,
                      const Revision& draft) {
  // A tablet always reports where it is. A restatement repeats what someone else wrote.
  if (ActingFor::writer() == nullptr || layer.id == position_layer || draft.vouched) return;
  check_may_write(catalogue, layer);
  const Veil veil{catalogue, layer, ActingFor::writer()};
  if (!feature.value("text").is_null() && veil.hides(feature))
    fail(Errc::not_found, "the {} layer {} has no feature {}", name_of(layer.mode), layer.id, feature.id.text());
  for (const CellWrite& write : draft.cells)
    if (!write.automatic && cell::is_field(write.name)) veil.check(write.name);
}

void check_may_ask_about(const Field& field) {
  const Sight* sight = ActingFor::reader();
  if (field.personal && sight != nullptr && !sight->rights.personal) refuse_personal(field.name);
}

Veil::Veil(const Catalogue& catalogue, const LayerKey& layer, const Sight* sight) {
  if (sight == nullptr || layer.mode == Mode::fleet) return;
  if (!sight->reads(catalogue, layer.id)) fail(Errc::forbidden, "this account may not read the layer {}", layer.id);
  if (layer.id == record_layer::message) unit_ = sight->unit;
  layer_ = catalogue.find(layer.id);
  hides_cells_ = !sight->rights.personal;
  // Nobody has said what a photo shows, and beside a name it is likely to be that person or their house.
  hides_attachments_ =
      hides_cells_ && !is_for_every_account(layer.id) && std::ranges::any_of(layer_->fields, &Field::personal);
}

bool Veil::hides(std::string_view cell_name) const {
  if (!hides_cells_) return false;
  if (!cell::is_field(cell_name)) return hides_attachments_ && cell_name.starts_with(cell::attachment_prefix);
  // One whose definition has not arrived might be personal.
  const Field* field = layer_->field(cell_name);
  return field != nullptr ? field->personal : !is_for_every_account(layer_->id);
}

bool Veil::hides(const Feature& present) const {
  if (!unit_) return false;
  // An attachment can arrive before the message that says who may have it.
  if (present.value("text").is_null()) return true;
  if (!present.value("private").same_as(true) || present.text("account") == *unit_) return false;
  const std::string to = present.text("to");
  return std::ranges::count(split(to, '\n'), *unit_) == 0;
}

void Veil::check(std::string_view cell_name) const {
  if (hides(cell_name)) refuse_personal(cell_name);
}

void Veil::cover(Feature& feature) const {
  if (hides_cells_) std::erase_if(feature.cells, [&](const Cell& each) { return hides(each.name); });
}

void Veil::cover(Revision& revision) const {
  if (hides_cells_) std::erase_if(revision.cells, [&](const CellWrite& each) { return hides(each.name); });
}

Layer Veil::covered(Layer layer) const {
  if (hides_cells_) std::erase_if(layer.fields, [](const Field& field) { return field.personal; });
  return layer;
}

std::string Veil::key() const {
  std::string key = unit_ ? "\nunit " + *unit_ : "";
  if (!hides_cells_) return key;
  key += hides_attachments_ ? "\nshows" : "\nshows attachments";
  for (const Field& field : layer_->fields)
    if (!field.personal) key += '\n' + field.name;
  return key;
}

}  // namespace xics
