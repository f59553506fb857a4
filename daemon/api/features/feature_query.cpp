#include "daemon/api/features/feature_query.hpp"

#include <algorithm>

#include "storage/base/text.hpp"
#include "storage/catalogue/field_value.hpp"
#include "storage/db/sight.hpp"

namespace xics {
namespace {

[[noreturn]] void refuse_parameter(std::string_view name, std::string_view expected, std::string_view given) {
  throw Error{Errc::invalid, fmt::format("{} must be {}, not {}", name, expected, shown(given)), std::string{name}};
}

Box box_from(const std::string& text) {
  const std::optional<Box> box = parse_box(text);
  if (!box) refuse_parameter("bbox", "WEST,SOUTH,EAST,NORTH in degrees", text);
  return *box;
}

std::function<bool(const Feature&)> changed_within(const std::string& text) {
  return [interval = interval_from(text)](const Feature& feature) {
    return feature.updated() >= interval.first && feature.updated() <= interval.second;
  };
}

}  // namespace

std::pair<Stamp, Stamp> interval_from(const std::string& text) {
  const std::vector<std::string_view> ends = split(text, '/');
  const auto end_at = [&](std::string_view end, Stamp open) {
    const auto time = end.empty() || end == ".." ? open : parse_rfc3339(end);
    if (!time || ends.size() > 2) refuse_parameter("datetime", "a time or FROM/TO", text);
    return *time;
  };
  return {end_at(ends.front(), INT64_MIN), end_at(ends.back(), INT64_MAX)};
}

std::uint64_t query_count(const Request& request, std::string_view name, std::uint64_t least, std::uint64_t fallback) {
  if (!request.query.contains(name)) return fallback;
  const auto number = parse_integer(request.query_text(name));
  if (!number || *number < static_cast<std::int64_t>(least))
    refuse_parameter(name, fmt::format("a whole number from {} up", least), request.query_text(name));
  return static_cast<std::uint64_t>(*number);
}

Query query_from(const Request& request, const Layer& layer, std::initializer_list<std::string_view> others) {
  static const Field published{std::string{cell::published}, FieldType::checkbox};
  Query query;
  std::vector<std::function<bool(const Feature&)>> tests;
  for (const auto& [name, text] : request.query) {
    if (std::find(others.begin(), others.end(), name) != others.end()) continue;
    if (name == "bbox") {
      query.box = box_from(text);
    } else if (name == "at") {
      query.at = request.query_time(name);
    } else if (name == "deleted") {
      query.show = request.query_flag(name) ? Query::Show::deleted : Query::Show::present;
    } else if (name == "datetime") {
      tests.push_back(changed_within(text));
    } else if (name == "crs" || name == "bbox-crs") {
      if (!text.ends_with("CRS84")) refuse_parameter(name, "CRS84", text);
    } else if (const Field* field = name == published.name ? &published : layer.field(name); field == nullptr) {
      throw Error{Errc::invalid, fmt::format("{} is neither a parameter nor a field of {}", shown(name), layer.id),
                  name};
    } else if (text.empty()) {
      check_may_ask_about(*field);
      tests.emplace_back(
          [field_name = name](const Feature& feature) { return feature.value(field_name).canonical().empty(); });
    } else {
      query.equal.emplace_back(name, converted_value(*field, text, 0));
    }
  }
  if (!tests.empty())
    query.also = [tests](const Feature& feature) {
      return std::all_of(tests.begin(), tests.end(), [&](const auto& test) { return test(feature); });
    };
  return query;
}

}  // namespace xics
