#include "storage/catalogue/implied_status.hpp"

#include <algorithm>
#include <map>
#include <nlohmann/json.hpp>

#include "storage/base/embedded.hpp"
#include "storage/base/json.hpp"

namespace xics {

EmbeddedFiles implied_status_files();

namespace {

constexpr std::string_view status_name = "status";

struct StatusRule {
  Value unset;
  std::string people;
  std::vector<Value> open;
  std::string closed;
};
using StatusRules = std::map<std::string, StatusRule, std::less<>>;

const StatusRules& status_rules() {
  static const StatusRules rules = [] {
    const Json json = parse_json(implied_status_files()[0].bytes, "implied_status.json");
    StatusRules read;
    for (const auto& item : json.items()) {
      StatusRule& rule = read[item.key()];
      if (const auto unset = text_member(item.value(), "unset")) rule.unset = *unset;
      rule.people = text_or_empty(item.value(), "people");
      rule.closed = text_or_empty(item.value(), "closed");
      if (const Json* open = member(item.value(), "open"))
        for (const Json& each : *open) rule.open.emplace_back(each.get<std::string>());
    }
    return read;
  }();
  return rules;
}

const StatusRule& status_rule(std::string_view layer, std::string_view field = status_name) {
  static const StatusRule none{};
  const auto found = status_rules().find(layer);
  return field == status_name && found != status_rules().end() ? found->second : none;
}

}  // namespace

const Value& value_if_unset(std::string_view layer, std::string_view field) { return status_rule(layer, field).unset; }

std::int64_t people_in_doubt(std::string_view layer, const Feature& feature) {
  const StatusRule& rule = status_rule(layer);
  if (rule.people.empty() || feature.text(status_name) == rule.closed) return 0;
  const auto is_status = [&](const Value& open) { return open.same_as(feature.value(status_name)); };
  const std::int64_t* people = feature.value(rule.people).integer();
  return people == nullptr || std::ranges::any_of(rule.open, is_status) ? 0 : std::max<std::int64_t>(*people, 0);
}

std::vector<std::string> layers_with_doubts() {
  std::vector<std::string> layers;
  for (const auto& [layer, rule] : status_rules())
    if (!rule.people.empty()) layers.push_back(layer);
  return layers;
}

const Value& counted_value(std::string_view layer, const Feature& feature, std::string_view field) {
  const StatusRule& rule = status_rule(layer, field);
  if (!rule.open.empty() && people_in_doubt(layer, feature) > 0) return rule.open.front();
  return !rule.unset.is_null() && feature.text(field).empty() ? rule.unset : feature.value(field);
}

}  // namespace xics
