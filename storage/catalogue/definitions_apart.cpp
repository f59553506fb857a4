#include "storage/catalogue/definitions_apart.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>
#include <set>

#include "storage/base/error.hpp"
#include "storage/catalogue/layer_json.hpp"

namespace xics {
namespace {

// Nothing for a definition that cannot be read, as one from a later release may be.
std::optional<Field> field_in(const CellWrite& write) {
  try {
    if (write.value.text() == nullptr) return std::nullopt;
    return field_from_json(parse_json(*write.value.text(), "a definition"), Reading::lenient);
  } catch (const Error&) {
    return std::nullopt;
  }
}

bool says_personal(const CellWrite& write) {
  const auto field = field_in(write);
  return field && field->personal;
}

// A write has undone the flag on purpose only if the winner among what it replaced had it. Otherwise it came from a
// released box that never showed the flag.
bool stays_personal(std::span<const Revision> revisions, const std::vector<Merge::Head>& heads) {
  std::map<Version, const CellWrite*> writes;
  for (const Revision& revision : revisions)
    if (const CellWrite* write = revision.find(heads[0].write->name)) writes.emplace(write->version(), write);
  std::set<Version> stated;
  std::set<Version> personal;
  for (const auto& [version, write] : writes) {
    if (says_personal(*write)) stated.insert(version);
    const bool saw_flag = !write->replaces.empty() && stated.contains(std::ranges::max(write->replaces));
    if (stated.contains(version) ||
        (std::ranges::any_of(write->replaces, [&](Version each) { return personal.contains(each); }) && !saw_flag))
      personal.insert(version);
  }
  return std::ranges::any_of(heads, [&](const Merge::Head& head) { return personal.contains(head.names[0]); });
}

void widen(Field& field, const std::set<FieldType>& types) {
  field.disputed_types.assign(types.begin(), types.end());
  if (types == std::set{FieldType::integer, FieldType::number})
    field.type = FieldType::number;
  else if (types.contains(FieldType::choice))
    field.type = FieldType::choice;
  else
    field.type = types.contains(FieldType::longtext) ? FieldType::longtext : FieldType::text;
  field.open = field.type == FieldType::choice;
}

}  // namespace

void reconcile_fields(Layer& layer, std::span<const Revision> revisions, const Merge& merge) {
  for (Field& field : layer.fields) {
    const auto heads = merge.heads().find(std::string{field_cell_prefix} + field.name);
    if (heads == merge.heads().end()) continue;
    field.personal = field.personal || stays_personal(revisions, heads->second);
    std::set<FieldType> types;
    for (const Merge::Head& head : heads->second)
      if (const auto stated = field_in(*head.write)) types.insert(stated->type);
    if (types.size() > 1) widen(field, types);
    // A choice has a cell of its own, which outlasts the type.
    if (field.type != FieldType::choice) field.choices.clear();
  }
}

std::vector<CellWrite> personal_flags_lost(std::span<const Revision> revisions) {
  std::vector<CellWrite> cells;
  const Merge merge{revisions};
  for (const auto& [name, heads] : merge.heads()) {
    const CellWrite& winner = *heads[0].write;
    if (!name.starts_with(field_cell_prefix) || !field_in(winner) || says_personal(winner) ||
        !stays_personal(revisions, heads))
      continue;
    Json json = parse_json(*winner.value.text(), "a definition");
    json["personal"] = true;
    cells.push_back({winner.name, json_text(json), winner.stamp + 1, true, {winner.version()}});
  }
  return cells;
}

}  // namespace xics
