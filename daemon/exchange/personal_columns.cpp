#include "daemon/exchange/personal_columns.hpp"

#include <algorithm>

#include "daemon/formats/common/text/vocabulary.hpp"
#include "storage/base/text.hpp"

namespace xics {
namespace {

// The name of a column in a group says less than its label.
std::string heading_of(const SourceColumn& column) {
  return plain_key(column.label.empty() ? column.name : column.label);
}

bool is_headed(const SourceColumn& column, const WordList& names) {
  return names.has(bare_label(column.name)) || names.has(bare_label(column.label));
}

std::string digits_in(std::string_view text) {
  std::string digits = width_folded(text);
  std::erase_if(digits, [](char c) { return c < '0' || c > '9'; });
  return digits;
}

// Without hyphens only a mobile's number can be told from a code.
bool is_phone_number(const std::string& typed) {
  const std::string text = label_key(typed);
  const std::string digits = digits_in(text);
  if (text.find_first_not_of("0123456789+-()‐−ー") != std::string::npos || digits.size() < 10) return false;
  if (text.starts_with("+81")) return digits.size() <= 13;
  if (digits[0] != '0' || digits[1] == '0' || digits.size() > 11) return false;
  if (digits.size() == 11 && digits[1] >= '7' && digits[2] == '0') return true;
  return text.size() >= digits.size() + 2 && text.ends_with(digits.substr(digits.size() - 4));
}

bool is_mail_address(const std::string& text) {
  const std::size_t at = text.find('@');
  return at > 0 && text.find('.', at) != std::string::npos && text.find_first_of(" /") == std::string::npos;
}

bool mostly(const SourceColumn& column, bool (*test)(const std::string&)) {
  return !column.samples.empty() && 2 * std::ranges::count_if(column.samples, test) >= std::ssize(column.samples);
}

// 避難者 may as well head a count, or 有 and 無.
bool is_name_of_role(const SourceColumn& column, const WordList& roles) {
  std::string heading = bare_label(heading_of(column));
  for (const std::string_view ending : {"氏名", "名前", "名", "name"})
    if (heading.ends_with(ending) && roles.ends(heading.substr(0, heading.size() - ending.size()))) return true;
  return roles.ends(heading) && column.type == FieldType::text && mostly(column, [](const std::string& text) {
           return digits_in(text).empty() && characters_of(text).size() > 1;
         });
}

bool holds_phone_numbers(const SourceColumn& column) {
  // 公衆電話 may head 有 and 無.
  const auto has_a_number = [](const std::string& text) { return digits_in(text).size() >= 5; };
  return mostly(column, is_phone_number) ||
         (header_words().phone_parts.within(heading_of(column)) &&
          (column.samples.empty() || std::ranges::any_of(column.samples, has_a_number)));
}

// 管理者 is as often a town or a firm.
bool is_kept_by_person(const SourceColumn& column) {
  const auto is_body = [](const std::string& text) { return header_words().body_endings.ends(label_key(text)); };
  return is_name_of_role(column, header_words().keepers) && !std::ranges::all_of(column.samples, is_body);
}

// The labelled values within its texts, as if each had a column.
std::vector<SourceColumn> inner_columns_of(const SourceColumn& column) {
  std::vector<SourceColumn> inner;
  for (const auto& [label, values] : column.inner.labelled) inner.push_back({.name = label, .samples = values});
  return inner;
}

bool looks_personal(const SourceColumn& column, bool of_people) {
  const HeaderWords& words = header_words();
  const std::string heading = heading_of(column);
  const bool is_name = is_headed(column, words.person_names) || is_name_of_role(column, words.subjects) ||
                       is_name_of_role(column, words.contacts) || is_kept_by_person(column) ||
                       (of_people && is_headed(column, words.possible_person_names));
  const bool is_address =
      words.address_parts.within(heading) &&
      (of_people || words.subjects.within(heading) || words.contacts.within(heading) || words.keepers.within(heading));
  return is_name || is_address || column.inner.has_mobile_number || holds_phone_numbers(column) ||
         mostly(column, is_mail_address) || (of_people && words.private_fact_parts.within(heading)) ||
         (words.personal_parts.within(heading) && !heading.ends_with("url") && column.type != FieldType::checkbox &&
          column.type != FieldType::choice);
}

bool are_of_people(const std::vector<SourceColumn>& columns) {
  const HeaderWords& words = header_words();
  const auto has = [&](const WordList& list) {
    return std::ranges::any_of(columns, [&](const auto& each) { return is_headed(each, list); });
  };
  if (std::ranges::any_of(columns, [&](const auto& each) { return is_name_of_role(each, words.subjects); }))
    return true;
  if (has(words.place_names)) return false;
  const auto is_headed_name = [](const SourceColumn& column) { return heading_of(column) == "名前"; };
  return has(words.person_names) || (has(words.possible_person_names) && has(words.person_facts)) ||
         (std::ranges::any_of(columns, is_headed_name) && std::ranges::any_of(columns, holds_phone_numbers));
}

}  // namespace

bool lists_people(const SourceInfo& source) { return are_of_people(source.columns); }

std::vector<bool> columns_that_look_personal(const SourceInfo& source) {
  const bool of_people = lists_people(source);
  std::vector<bool> personal;
  for (const SourceColumn& column : source.columns) {
    const std::vector<SourceColumn> inner = inner_columns_of(column);
    const bool inner_of_people = of_people || are_of_people(inner);
    personal.push_back(looks_personal(column, of_people) || std::ranges::any_of(inner, [&](const auto& each) {
                         return looks_personal(each, inner_of_people);
                       }));
  }
  return personal;
}

}  // namespace xics
