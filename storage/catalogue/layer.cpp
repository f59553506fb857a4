#include "storage/catalogue/layer.hpp"

#include <algorithm>

namespace xics {

std::string label_in_japanese(const Labels& labels, std::string_view fallback) {
  if (labels.empty()) return std::string{fallback};
  const auto japanese = labels.find("ja");
  return (japanese != labels.end() ? japanese : labels.begin())->second;
}

Value::Kind kind_of(FieldType type) {
  if (type == FieldType::integer) return Value::Kind::integer;
  if (type == FieldType::number) return Value::Kind::number;
  return type == FieldType::checkbox ? Value::Kind::flag : Value::Kind::text;
}

bool Field::has_choice(std::string_view value) const {
  return std::any_of(choices.begin(), choices.end(),
                     [&](const Labels& choice) { return label_in_japanese(choice, "") == value; });
}

std::vector<std::string> Field::choice_values() const {
  std::vector<std::string> values;
  for (const Labels& choice : choices) values.push_back(label_in_japanese(choice, ""));
  return values;
}

const Field* Layer::field(std::string_view name) const {
  const auto found = std::find_if(fields.begin(), fields.end(), [&](const Field& each) { return each.name == name; });
  return found == fields.end() ? nullptr : &*found;
}

bool is_layer_id(std::string_view text) {
  constexpr std::size_t longest = 64;
  const auto allowed = [](char c) {
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9') || c == '_' || c == '-';
  };
  return !text.empty() && text.size() <= longest && text[0] != '_' && text[0] != '-' &&
         std::all_of(text.begin(), text.end(), allowed);
}

}  // namespace xics
