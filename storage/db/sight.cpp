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

// Whatever its limits, a unit has its own tasks, members and answers to a call. Their field `unit` says whose they are.
bool has_units_own(std::string_view layer) {
  return layer == "task" || layer == "unit_member" || layer == "call_answer";
}

bool reads_whole(const Rights& rights, const Catalogue& catalogue, std::string_view layer) {
  if (rights.reads && !rights.reads->contains(layer)) return false;
  // One whose definition has not arrived might be personal.
  const Layer* definition = catalogue.find(layer);
  return rights.personal || (definition != nullptr && !definition->personal);
}

bool writes_whole(const Rights& rights, const Catalogue& catalogue, std::string_view layer) {
  return reads_whole(rights, catalogue, layer) && (!rights.writes || rights.writes->contains(layer));
}

// A task is answered by its unit, but is issued and handed on by those who may write them all.
bool stays_units_own(const std::string& unit, std::string_view layer, const Feature& feature, const Revision& draft) {
  const CellWrite* moved = draft.find("unit");
  if (moved != nullptr && !moved->value.same_as(unit)) return false;
  return feature.cells.empty() ? moved != nullptr && layer != "task" : feature.text("unit") == unit;
}

[[noreturn]] void refuse_write(const LayerKey& layer) {
  fail(Errc::forbidden, "this account may not write to the layer {}", layer.id);
}

[[noreturn]] void refuse_personal(std::string_view name) {
  throw Error{Errc::forbidden, fmt::format("{} is personal, and this account is kept from personal fields", name),
              std::string{name}};
}

}  // namespace

bool Sight::reads(const Catalogue& catalogue, std::string_view layer) const {
  return is_for_every_account(layer) || has_units_own(layer) || reads_whole(rights, catalogue, layer);
}

bool Sight::writes(const Catalogue& catalogue, std::string_view layer) const {
  return is_for_every_account(layer) || has_units_own(layer) || writes_whole(rights, catalogue, layer);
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
  if (!may_write(catalogue, layer)) refuse_write(layer);
}

void check_may_record(const Catalogue& catalogue, const LayerKey& layer, const Feature& feature,
                      const Revision& draft) {
  // A tablet always reports where it is. A restatement repeats what someone else wrote.
  if (ActingFor::writer() == nullptr || layer.id == position_layer || draft.vouched) return;
  check_may_write(catalogue, layer);
  const Sight& sight = *ActingFor::writer();
  const Veil veil{catalogue, layer, &sight};
  const bool is_receipt = std::ranges::all_of(
      draft.cells, [](const CellWrite& write) { return write.name.starts_with(cell::acknowledgement_prefix); });
  if (has_units_own(layer.id) && !is_receipt && !writes_whole(sight.rights, catalogue, layer.id) &&
      !stays_units_own(sight.unit, layer.id, feature, draft))
    refuse_write(layer);
  if ((is_receipt || !feature.value("text").is_null()) && veil.hides(feature))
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
  const bool only_own = has_units_own(layer.id) && !reads_whole(sight->rights, catalogue, layer.id);
  if (only_own || layer.id == record_layer::message) unit_ = sight->unit;
  layer_ = catalogue.find(layer.id);
  hides_cells_ = !only_own && !sight->rights.personal;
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
  if (layer_ == nullptr || layer_->id != record_layer::message)
    return present.text("unit") != *unit_ && present.text("account") != *unit_ && present.text("copy") != *unit_;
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
