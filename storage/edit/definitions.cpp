#include "storage/edit/definitions.hpp"

#include <set>

#include "storage/base/error.hpp"
#include "storage/base/limits.hpp"
#include "storage/base/text.hpp"
#include "storage/catalogue/layer_json.hpp"

namespace xics {
namespace {

void check_field_definition(const Field& field, const Field* known) {
  check_name(field.name, "a field's name");
  if (!cell::is_field(field.name)) fail(Errc::invalid, "the name {} is reserved", shown(field.name));
  if (known != nullptr && (known->type != field.type || known->automatic != field.automatic))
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
    check_field_definition(field, current != nullptr ? current->field(field.name) : nullptr);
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

}  // namespace xics
