#include "storage/briefing/tally.hpp"

#include <algorithm>
#include <cmath>

#include "storage/base/error.hpp"
#include "storage/base/text.hpp"
#include "storage/catalogue/implied_status.hpp"
#include "storage/db/sight.hpp"
#include "storage/view/filter.hpp"

namespace xics {
namespace {

// Takes the text up to the separator, and the separator, off the front.
std::string_view take_until(std::string_view& text, std::string_view separator) {
  const std::size_t end = std::min(text.find(separator), text.size());
  const std::string_view taken = text.substr(0, end);
  text.remove_prefix(std::min(end + separator.size(), text.size()));
  return trimmed(taken);
}

const Field& field_called(const Layer& layer, std::string_view name) {
  const std::string key = label_key(name);
  for (const Field& field : layer.fields)
    if (label_key(field.name) == key) return field;
  for (const Field& field : layer.fields)
    for (const auto& [language, label] : field.label)
      if (label_key(label) == key) return field;
  fail(Errc::invalid, "the layer {} has no field {}", layer.id, shown(name));
}

}  // namespace

Value number_value(double number) {
  constexpr double exact_up_to = 9e15;
  if (std::abs(number) < exact_up_to && number == std::round(number)) return static_cast<std::int64_t>(number);
  // Sums of decimals gather binary dust.
  return *parse_double(fmt::format("{:.15g}", std::isfinite(number) ? number : 0));
}

bool Tally::is_verb(std::string_view word) {
  return word == "count" || word == "sum" || word == "value" || word == "list";
}

Tally::Tally(const Catalogue& catalogue, std::string_view text) {
  verb_ = ascii_lower(take_until(text, " "));
  std::string_view subject = take_until(text, " where ");
  if (const std::size_t mark = subject.rfind('#'); verb_ == "value" && mark != std::string_view::npos) {
    const auto number = parse_integer(trimmed(subject.substr(mark + 1)));
    if (!number || *number < 1) fail(Errc::invalid, "# is followed by a feature's number, from 1");
    position_ = static_cast<std::size_t>(*number);
    subject = subject.substr(0, mark);
  }
  const std::string_view name = take_until(subject, ".");
  const Layer* named = catalogue.find_by_name(name);
  const Layer& layer = named != nullptr ? *named : catalogue.get(name);
  layer_ = layer.id;
  if (subject.empty() != (verb_ == "count"))
    fail(Errc::invalid, "{} is followed by {}", verb_, verb_ == "count" ? "a layer alone" : "LAYER.FIELD");
  if (!subject.empty()) field_ = field_called(layer, subject);
  if (field_) check_may_ask_about(*field_);
  if (verb_ == "sum" && field_->type != FieldType::integer && field_->type != FieldType::number)
    fail(Errc::invalid, "{} is not a number, so it has no sum", shown(field_->name));
  while (!text.empty()) conditions_.push_back(condition_from(layer, take_until(text, " and ")));
}

Tally::Condition Tally::condition_from(const Layer& layer, std::string_view text) {
  const std::size_t equals = text.find('=');
  if (equals == std::string_view::npos || equals == 0)
    fail(Errc::invalid, "{} is not a condition such as status=開設; the tests are =, !=, >= and <=", shown(text));
  const std::size_t start =
      std::string_view{"!<>"}.find(text[equals - 1]) == std::string_view::npos ? equals : equals - 1;
  const Field& field = field_called(layer, text.substr(0, start));
  check_may_ask_about(field);
  Condition condition{field.name, std::string{text.substr(start, equals + 1 - start)}, {}};
  for (const std::string_view value : split(text.substr(equals + 1), '|')) {
    const std::string key = label_key(value);
    // A mistyped choice would quietly count nothing.
    const auto is_it = [&](const std::string& choice) { return label_key(choice) == key; };
    if (field.type == FieldType::choice && !field.open && !key.empty() &&
        std::ranges::none_of(field.choice_values(), is_it))
      fail(Errc::invalid, "{} is no choice of {}; they are {}", shown(value), field.name,
           joined(field.choice_values(), ", "));
    if (condition.test != "=" && condition.test != "!=" && !parse_double(key))
      fail(Errc::invalid, "{} is followed by a number, not {}", condition.test, shown(value));
    condition.values.push_back(key);
  }
  return condition;
}

bool Tally::Condition::holds(const Value& found) const {
  if (test == "=" || test == "!=")
    return (std::ranges::count(values, label_key(found.canonical())) > 0) == (test == "=");
  const auto number = as_number(found);
  const double bound = parse_double(values.front()).value_or(0);
  return number && (test == ">=" ? *number >= bound : *number <= bound);
}

bool Tally::matches(const Feature& feature) const {
  return std::ranges::all_of(conditions_, [&](const Condition& each) {
    // `status=` asks for those that are empty as they are stored.
    const bool asks_for_empty = std::ranges::count(each.values, "") > 0 && is_unset(feature.value(each.field));
    return each.holds(asks_for_empty ? feature.value(each.field) : counted_value(layer_, feature, each.field));
  });
}

Tally::Answer Tally::answer(Reader& reader, Mode mode, std::optional<Stamp> at) const {
  constexpr std::size_t most_listed = 500;
  Answer answer;
  std::uint64_t count = 0;
  double sum = 0;
  std::vector<std::string> listed;
  // Every whole number of a shipped layer is a count. A file's -1 for "unknown" must not cancel somebody else.
  const bool is_count = field_ && field_->type == FieldType::integer && !reader.catalogue().get(layer_).preset.empty();
  reader.scan({mode, layer_}, {.at = at}, [&](Feature&& feature) {
    if (!matches(feature)) return true;
    ++count;
    if (!field_) return true;
    const Value& stored = feature.value(field_->name);
    const Value& value = is_unset(stored) ? value_if_unset(layer_, field_->name) : stored;
    if (verb_ == "sum" && !is_unset(value) && !as_number(value)) ++answer.words;
    if (is_unset(value) || (verb_ == "sum" && (!as_number(value) || (is_count && *as_number(value) < 0))))
      ++answer.unset;
    else if (verb_ == "sum")
      sum += *as_number(value);
    else if (verb_ == "list" && listed.size() < most_listed)
      listed.push_back(value.canonical());
    if (count == std::max<std::size_t>(position_, 1)) answer.value = value;
    return position_ == 0 || count < position_;
  });
  if (verb_ == "count") answer.value = static_cast<std::int64_t>(count);
  if (verb_ == "sum") answer.value = count > 0 && answer.unset == count ? Value{} : number_value(sum);
  if (verb_ == "value" && position_ == 0 && count > 1)
    fail(Errc::invalid, "{} features match, and value takes one; narrow it with where, or number it as #1",
         grouped(count));
  if (verb_ == "list") {
    std::ranges::sort(listed);
    if (const std::uint64_t more = count - answer.unset - listed.size(); more > 0)
      listed.push_back(fmt::format("… (+{})", more));
    answer.value = joined(listed, "、");
  }
  return answer;
}

}  // namespace xics
