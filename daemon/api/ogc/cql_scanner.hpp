#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace xics::cql {

// Reads the words of CQL2's text form. Each call that finds what it is asked for moves past it.
class Scanner {
 public:
  explicit Scanner(std::string_view text) : rest_{text} {}

  bool done();
  bool take_sign(std::string_view sign);
  // `keyword` is in lower case, and matches any case.
  bool take_keyword(std::string_view keyword);
  // The same, but only before a parenthesis, which it leaves. So a field may be called `date`.
  bool take_function(std::string_view name);
  // Bare, or in double quotes.
  std::optional<std::string> take_name();
  std::optional<std::string> take_text();
  std::optional<std::string> take_number();
  // A parenthesis with all that it encloses.
  std::string_view take_group();

  void expect_sign(std::string_view sign);
  // Names the place that it has reached.
  [[noreturn]] void refuse();

 private:
  std::string_view next_word();
  std::optional<std::string> take_quoted(char quote);

  std::string_view rest_;
};

}  // namespace xics::cql
