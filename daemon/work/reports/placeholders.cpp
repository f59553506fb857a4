#include "daemon/work/reports/placeholders.hpp"

#include <algorithm>
#include <utility>

#include "storage/base/error.hpp"
#include "storage/base/text.hpp"
#include "storage/incidents/incidents.hpp"

namespace xics {
namespace {

constexpr auto placeholder_names =
    std::to_array<std::string_view>({"time", "author", "node", "drill", "incident", "opened", "closed", "cases",
                                     "trapped", "missing", "rescued", "roads_cut", "shelters", "evacuees"});

// A Japanese keyboard gives full-width letters and spaces as readily as plain ones.
struct Phrase {
  explicit Phrase(std::string_view placeholder) : text{trimmed(width_folded(placeholder))} {
    std::ranges::replace(text, '\n', ' ');
    const std::size_t space = std::min(text.find(' '), text.size());
    verb = ascii_lower(text.substr(0, space));
    rest = trimmed(std::string_view{text}.substr(space));
    if (const std::size_t mark = rest.find(" or "); verb == "ask" && mark != std::string::npos) {
      otherwise = rest.substr(mark + 4);
      rest = std::string{trimmed(std::string_view{rest}.substr(0, mark))};
    }
  }
  std::string text;
  std::string verb;
  std::string rest;
  // What a question that is left unanswered gives.
  std::string otherwise;
};

// So that a formula in the template can add it up. A code such as 007 stays text.
Value typed_answer(const std::string& answer) {
  const std::string plain{trimmed(width_folded(answer))};
  const auto number = parse_double(plain);
  return number && number_value(*number).canonical() == plain ? number_value(*number) : Value{answer};
}

}  // namespace

std::optional<std::string> check_placeholder(const Catalogue& catalogue, std::string_view text) {
  const Phrase phrase{text};
  if (phrase.verb == "ask" && !phrase.rest.empty()) {
    if (Phrase{phrase.otherwise}.verb == "ask") fail(Errc::invalid, "a question cannot fall back on another");
    if (!phrase.otherwise.empty()) check_placeholder(catalogue, phrase.otherwise);
    return phrase.rest;
  }
  if (Tally::is_verb(phrase.verb))
    static_cast<void>(Tally{catalogue, phrase.text});
  else if (!phrase.rest.empty() || std::ranges::count(placeholder_names, phrase.verb) == 0)
    fail(Errc::invalid, "it is one of {}, or begins with count, sum, value, list or ask",
         joined({placeholder_names.begin(), placeholder_names.end()}, ", "));
  return std::nullopt;
}

Value Placeholders::value_of(std::string_view text) {
  const Phrase phrase{text};
  if (const auto question = check_placeholder(reader_.catalogue(), text)) {
    const auto answer = context_.answers.find(*question);
    if (answer != context_.answers.end() && !trimmed(answer->second).empty()) return typed_answer(answer->second);
    return phrase.otherwise.empty() ? Value{} : value_of(phrase.otherwise);
  }
  if (!Tally::is_verb(phrase.verb)) return named_value(phrase.verb);
  const Tally tally{reader_.catalogue(), phrase.text};
  // "0 dead" must not be reported from a layer that this fleet does not use.
  if (phrase.verb == "sum" && reader_.count({context_.mode, tally.layer()}, {.at = context_.at}) == 0) return {};
  const Tally::Answer answer = tally.answer(reader_, context_.mode, context_.at);
  if (phrase.verb == "sum")
    return noted(answer,
                 fmt::format("{}の{}", label_in_japanese(reader_.catalogue().get(tally.layer()).title, tally.layer()),
                             label_in_japanese(tally.field()->label, tally.field()->name)));
  Value value = answer.value;
  if (value.flag() != nullptr) return *value.flag() ? "○" : "";
  if (tally.field() != nullptr && tally.field()->type == FieldType::datetime)
    if (const auto time = parse_rfc3339(value.canonical())) return local_time(time);
  return value;
}

Value Placeholders::named_value(const std::string& name) {
  if (name == "time") return local_time(context_.at.value_or(context_.actor.now));
  if (name == "author") return context_.actor.author;
  if (name == "node") return context_.node_name;
  if (name == "drill") return context_.mode == Mode::drill ? "【訓練】" : "";
  if (name == "incident" || name == "opened" || name == "closed") {
    const auto incident = incident_at(reader_, context_.mode, context_.at);
    if (!incident) return {};
    return name == "incident" ? incident->name : local_time(name == "opened" ? incident->opened : incident->closed);
  }
  if (figures_.empty()) figures_ = figures_of(reader_, context_.mode, context_.at);
  const std::map<std::string, std::string_view> people{
      {"trapped", "要救助者"}, {"missing", "行方不明者"}, {"rescued", "救出者"}, {"evacuees", "避難者"}};
  return noted(std::ranges::find(figures_, name, &Figures::value_type::first)->second,
               people.contains(name) ? people.at(name) : "");
}

// Not beside the number, since a formula would then skip the cell.
Value Placeholders::noted(const Tally::Answer& total, std::string_view of) {
  std::string note = fmt::format("※「{}」の合計は、数でない記入 {} 件を含みません。", of, total.words);
  if (total.words > 0 && std::ranges::count(footnotes_, note) == 0) footnotes_.push_back(std::move(note));
  return total.value;
}

std::vector<std::string> Placeholders::take_footnotes() { return std::exchange(footnotes_, {}); }

Value Placeholders::local_time(std::optional<Stamp> time) const {
  if (!time) return {};
  std::string text = format_wall_time(*time, context_.zone_offset).substr(0, 16);
  std::ranges::replace(text, '-', '/');
  std::ranges::replace(text, 'T', ' ');
  return text;
}

}  // namespace xics
