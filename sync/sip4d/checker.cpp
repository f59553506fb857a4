#include "sync/sip4d/checker.hpp"

#include <nlohmann/json.hpp>

#include "storage/base/error.hpp"
#include "storage/base/text.hpp"

namespace xics::sip4d {

Checker::Checker(const Json& object, std::string place, const FaultSink& report)
    : object_{object}, place_{std::move(place)}, report_{report} {}

void Checker::fault(std::string_view key, std::string_view cause) const {
  report_(fmt::format("{}{} {}", place_, key, cause));
}

const Json* Checker::find(std::string_view key, Need need, bool (*is_right)(const Json&), std::string_view type) const {
  const Json* found = member(object_, key);
  if (found == nullptr && need == required) fault(key, "is missing");
  if (found == nullptr || is_right(*found)) return found;
  fault(key, fmt::format("must be {}", type));
  return nullptr;
}

std::optional<std::string> Checker::text(std::string_view key, Need need) const {
  const Json* found = find(
      key, need, [](const Json& json) { return json.is_string(); }, "text");
  return found != nullptr ? std::optional{found->get<std::string>()} : std::nullopt;
}

std::optional<std::string> Checker::matching(std::string_view key, Need need,
                                             const std::function<bool(std::string_view)>& fits,
                                             std::string_view expected) const {
  auto found = text(key, need);
  if (!found || fits(*found)) return found;
  fault(key, fmt::format("is {}, but must be {}", shown(*found), expected));
  return std::nullopt;
}

std::optional<std::string> Checker::one_of(std::string_view key, Need need,
                                           std::span<const std::string_view> allowed) const {
  return matching(
      key, need, [&](std::string_view given) { return std::count(allowed.begin(), allowed.end(), given) > 0; },
      (allowed.size() > 1 ? "one of " : "") + joined({allowed.begin(), allowed.end()}, ", "));
}

void Checker::exactly(std::string_view key, std::string_view wanted) const { one_of(key, required, {&wanted, 1}); }

std::optional<std::vector<std::string>> Checker::texts(std::string_view key, Need need) const {
  const Json* found = find(
      key, need, [](const Json& json) { return json.is_array(); }, "a list of text");
  if (found == nullptr) return std::nullopt;
  if (std::all_of(found->begin(), found->end(), [](const Json& item) { return item.is_string(); }))
    return found->get<std::vector<std::string>>();
  fault(key, "must be a list of text");
  return std::nullopt;
}

std::optional<Checker> Checker::object(std::string_view key, Need need) const {
  const Json* found = find(
      key, need, [](const Json& json) { return json.is_object(); }, "an object");
  if (found == nullptr) return std::nullopt;
  return Checker{*found, fmt::format("{}{}.", place_, key), report_};
}

std::vector<Checker> Checker::objects(std::string_view key) const {
  std::vector<Checker> items;
  if (const Json* found = find(
          key, required, [](const Json& json) { return json.is_array(); }, "a list"))
    for (const Json& item : *found)
      items.emplace_back(item, fmt::format("{}{}[{}].", place_, key, items.size()), report_);
  return items;
}

void Checker::flag(std::string_view key) const {
  find(
      key, required, [](const Json& json) { return json.is_boolean(); }, "true or false");
}

void Checker::number(std::string_view key, Need need, double least, double most) const {
  const Json* found = find(
      key, need, [](const Json& json) { return json.is_number(); }, "a number");
  if (found != nullptr && (found->get<double>() < least || found->get<double>() > most))
    fault(key, fmt::format("is {}, outside {} to {}", json_text(*found), least, most));
}

void Checker::integer(std::string_view key, Need need, std::int64_t least, std::int64_t most) const {
  if (find(
          key, need, [](const Json& json) { return json.is_number_integer(); }, "a whole number") != nullptr)
    number(key, need, static_cast<double>(least), static_cast<double>(most));
}

void Checker::count(std::string_view key, std::size_t actual) const {
  const Json* found = find(
      key, required, [](const Json& json) { return json.is_number_integer(); }, "a whole number");
  if (found != nullptr && *found != actual)
    fault(key, fmt::format("is {}, but {} are listed", json_text(*found), actual));
}

}  // namespace xics::sip4d
