#include "storage/edit/definitions.hpp"

#include <algorithm>
#include <set>

#include "storage/base/error.hpp"
#include "storage/base/limits.hpp"
#include "storage/base/text.hpp"
#include "storage/catalogue/definitions_apart.hpp"
#include "storage/catalogue/layer_json.hpp"

namespace xics {
namespace {

void check_field_definition(const Field& field, const Field* known) {
  check_name(field.name, "a field's name");
  if (!cell::is_field(field.name)) fail(Errc::invalid, "the name {} is reserved", shown(field.name));
  const bool may_take_type =
      known == nullptr || known->type == field.type || std::ranges::count(known->disputed_types, field.type) > 0;
  if (!may_take_type || (known != nullptr && known->automatic != field.automatic))
    fail(Errc::conflict, "the field {} is already {}, and a field cannot change its type or become automatic",
         shown(field.name), name_of(known->type));
  if (field.type == FieldType::choice && field.choices.empty() && !field.open)
    fail(Errc::invalid, R"(the field {} is a choice, so it needs "choices" or "open")", shown(field.name));
  if (field.type != FieldType::choice && !field.choices.empty())
    fail(Errc::invalid, R"(the field {} has "choices", so its type must be choice)", shown(field.name));
  if (field.automatic != Automatic::no && kind_of(field.type) != Value::Kind::text)
    fail(Errc::invalid, "the field {} is automatic, so it holds text", shown(field.name));
}

}  // namespace

bool define_layer(Transaction& transaction, const Actor& actor, const Layer& wanted) {
  if (!is_layer_id(wanted.id))
    fail(Errc::invalid, "a layer's id has up to 64 letters, digits, _ and -, and begins with a letter or digit: {}",
         shown(wanted.id));
  const Layer* current = transaction.catalogue().find(wanted.id);
  std::set<std::string> names;
  for (const Field& field : wanted.fields) {
    // A field that stays as it is must never keep another from being added.
    if (const Field* known = current != nullptr ? current->field(field.name) : nullptr;
        known == nullptr || *known != field)
      check_field_definition(field, known);
    if (!names.insert(field.name).second) fail(Errc::invalid, "the field {} is listed twice", shown(field.name));
  }
  if (current != nullptr)
    for (const Field& field : current->fields) names.insert(field.name);
  if (names.size() > limits::fields_per_layer)
    fail(Errc::too_large, "the layer would have {} fields; the limit is {}", names.size(), limits::fields_per_layer);
  if (!wanted.style_by.empty() && !names.contains(wanted.style_by))
    fail(Errc::invalid, R"("style_by" names {}, which is not a field)", shown(wanted.style_by));

  Values cells = definition_cells(wanted, current);
  if (cells.empty()) return false;
  Slot slot = transaction.open(fleet_layer::definitions(), definition_id(wanted.id));
  write_cells(transaction, slot, actor, std::move(cells), Conflicts::none);
  return true;
}

void restore_personal_flags(Store& store) {
  std::vector<Uuid> wanting;
  Snapshot snapshot = store.read();
  snapshot.scan(fleet_layer::definitions(), {}, [&](Feature&& definition) {
    if (!personal_flags_lost(snapshot.revisions(fleet_layer::definitions(), definition.id)).empty())
      wanting.push_back(definition.id);
    return true;
  });
  for (const Uuid id : wanting)
    store.write([&](Transaction& transaction) {
      Slot slot = transaction.open(fleet_layer::definitions(), id);
      std::vector<CellWrite> cells = personal_flags_lost(transaction.revisions_of(slot));
      if (!cells.empty())
        transaction.record(slot, {.time = slot.feature().updated(), .cells = std::move(cells), .vouched = true});
    });
}

}  // namespace xics
