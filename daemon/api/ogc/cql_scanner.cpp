#include "daemon/api/ogc/cql_scanner.hpp"

#include <algorithm>

#include "storage/base/error.hpp"
#include "storage/base/text.hpp"

namespace xics::cql {
namespace {

bool is_digit(char c) { return c >= '0' && c <= '9'; }

bool is_of_name(char c) {
  return static_cast<unsigned char>(c) >= 0x80 || is_digit(c) || (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') ||
         c == '_' || c == ':' || c == '.';
}

}  // namespace

bool Scanner::done() {
  rest_.remove_prefix(std::min(rest_.find_first_not_of(" \t\r\n"), rest_.size()));
  return rest_.empty();
}

std::string_view Scanner::next_word() {
  if (done()) return {};
  return {rest_.begin(), std::ranges::find_if_not(rest_, is_of_name)};
}

bool Scanner::take_sign(std::string_view sign) {
  if (done() || !rest_.starts_with(sign)) return false;
  rest_.remove_prefix(sign.size());
  return true;
}

bool Scanner::take_keyword(std::string_view keyword) {
  if (ascii_lower(next_word()) != keyword) return false;
  rest_.remove_prefix(keyword.size());
  return true;
}

bool Scanner::take_function(std::string_view name) {
  Scanner ahead = *this;
  return ahead.take_keyword(name) && ahead.take_sign("(") && take_keyword(name);
}

std::optional<std::string> Scanner::take_quoted(char quote) {
  if (done() || rest_.front() != quote) return std::nullopt;
  std::string text;
  for (std::size_t at = 1; at < rest_.size(); ++at) {
    const char next = at + 1 < rest_.size() ? rest_[at + 1] : ' ';
    const bool escapes = rest_[at] == '\\' && quote == '\'' && (next == quote || next == '\\');
    if (escapes || (rest_[at] == quote && next == quote)) {
      ++at;
    } else if (rest_[at] == quote) {
      rest_.remove_prefix(at + 1);
      return text;
    }
    text += rest_[at];
  }
  refuse();
}

std::optional<std::string> Scanner::take_text() { return take_quoted('\''); }

std::optional<std::string> Scanner::take_name() {
  const std::string_view word = next_word();
  if (word.empty()) return take_quoted('"');
  rest_.remove_prefix(word.size());
  return std::string{word};
}

// QGIS leaves a name such as 1階 unquoted, so a word is a number only if all of it is.
std::optional<std::string> Scanner::take_number() {
  std::string_view word = next_word();
  if (word.empty() || !(is_digit(word.front()) || word.front() == '.')) return std::nullopt;
  if ((word.back() == 'e' || word.back() == 'E') && word.size() < rest_.size() &&
      (rest_[word.size()] == '-' || rest_[word.size()] == '+'))
    word = rest_.substr(0, rest_.find_first_not_of("0123456789", word.size() + 1));
  if (!parse_double(word)) return std::nullopt;
  rest_.remove_prefix(word.size());
  return std::string{word};
}

std::string_view Scanner::take_group() {
  if (done() || rest_.front() != '(') refuse();
  int depth = 0;
  for (std::size_t at = 0; at < rest_.size(); ++at) {
    depth += rest_[at] == '(' ? 1 : rest_[at] == ')' ? -1 : 0;
    if (depth > 0) continue;
    const std::string_view group = rest_.substr(0, at + 1);
    rest_.remove_prefix(group.size());
    return group;
  }
  refuse();
}

void Scanner::expect_sign(std::string_view sign) {
  if (!take_sign(sign)) refuse();
}

void Scanner::refuse() {
  if (done()) fail(Errc::invalid, "the condition ends too early");
  fail(Errc::invalid, "the condition cannot be read from {} on", shown(rest_));
}

}  // namespace xics::cql
