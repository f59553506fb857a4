#include "daemon/node/account_rights.hpp"

#include <algorithm>
#include <array>
#include <nlohmann/json.hpp>

#include "storage/base/error.hpp"
#include "storage/model/merge.hpp"

namespace xics {
namespace {

constexpr auto limit_cells = std::to_array<std::string_view>({"layers", "reads", "personal"});

// Whatever is neither null nor a list allows nothing.
Rights::Layers layers_listed_in(const Json& list) {
  if (list.is_null()) return std::nullopt;
  Rights::Layers layers{std::in_place};
  for (const Json& id : list)
    if (id.is_string()) layers->insert(id.get<std::string>());
  return layers;
}

Rights rights_in_cell(std::string_view name, const Value& value) {
  Rights rights;
  if (value.is_null()) return rights;
  if (name == "personal")
    rights.personal = value.same_as(true);
  else
    (name == "reads" ? rights.reads : rights.writes) = layers_listed_in(Json::parse(value.canonical(), nullptr, false));
  return rights;
}

Json layers_json(const Rights::Layers& layers) {
  return layers ? Json(std::vector<std::string>{layers->begin(), layers->end()}) : Json{};
}

}  // namespace

Rights rights_shown_by(const Feature& account) {
  Rights rights;
  for (const std::string_view name : limit_cells) rights.narrow_to(rights_in_cell(name, account.value(name)));
  return rights;
}

Rights rights_standing_in(std::span<const Revision> revisions) {
  const Merge merge{revisions};
  Rights rights;
  for (const std::string_view name : limit_cells)
    if (const auto found = merge.heads().find(name); found != merge.heads().end())
      for (const Merge::Head& head : found->second) rights.narrow_to(rights_in_cell(name, head.write->value));
  return rights;
}

Values rights_cells_from(const Json& body, const Catalogue& catalogue) {
  Values values;
  for (const char* name : {"layers", "reads"}) {
    if (!body.contains(name)) continue;
    const Json& list = body.at(name);
    if (!list.is_null() &&
        (!list.is_array() || !std::all_of(list.begin(), list.end(), [](const Json& id) { return id.is_string(); })))
      throw Error{Errc::invalid, fmt::format("{} must be a list of layers' ids, or null for all", name), name};
    for (const Json& id : list) static_cast<void>(catalogue.get(id.get<std::string>()));
    values.emplace_back(name, list.is_null() ? Value{} : Value{json_text(layers_json(layers_listed_in(list)))});
  }
  if (const auto personal = flag_member(body, "personal")) values.emplace_back("personal", *personal);
  return values;
}

void lift_other_limits(Values& values, const Feature& account) {
  for (const std::string_view name : limit_cells)
    if (account.find(name) != nullptr &&
        std::ranges::none_of(values, [&](const auto& set) { return set.first == name; }))
      values.emplace_back(name, Value{});
}

Json rights_json(const Rights& rights) {
  return {{"layers", layers_json(rights.writes)}, {"reads", layers_json(rights.reads)}, {"personal", rights.personal}};
}

Rights rights_from_json(const Json& json) {
  return {layers_listed_in(json.at("reads")), layers_listed_in(json.at("layers")), json.at("personal").get<bool>()};
}

}  // namespace xics
