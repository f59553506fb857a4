#pragma once

#include <fmt/core.h>

#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>

namespace xics {

enum class Errc {
  invalid,
  not_found,
  not_here_yet,
  conflict,
  unauthorized,
  forbidden,
  too_large,
  too_many,
  disk_full,
  damaged,
  newer_version,
  unavailable,
  io,
};

std::string_view name_of(Errc code);

// The one exception that our code throws: a code for programs, and a sentence that tells a person the cause.
class Error : public std::runtime_error {
 public:
  Error(Errc code, const std::string& text, std::string field = {})
      : std::runtime_error{text}, code_{code}, field_{std::move(field)} {}

  [[nodiscard]] Errc code() const { return code_; }
  [[nodiscard]] const std::string& field() const { return field_; }
  // True when the input is at fault, so that trying it again cannot help.
  [[nodiscard]] bool is_bad_input() const { return code_ == Errc::invalid || code_ == Errc::too_large; }
  [[nodiscard]] Error at(std::string_view place) const;

 private:
  Errc code_;
  std::string field_;
};

template <typename... Args>
[[noreturn]] void fail(Errc code, fmt::format_string<Args...> text, Args&&... args) {
  throw Error{code, fmt::format(text, std::forward<Args>(args)...)};
}

// For a file that can be read in two ways. `option` is the API parameter that settles it, so that a form can point
// there.
template <typename... Args>
[[noreturn]] void ask_for(const char* option, fmt::format_string<Args...> text, Args&&... args) {
  throw Error{Errc::invalid, fmt::format(text, std::forward<Args>(args)...), option};
}

// Anything that a library threw counts as an I/O failure.
Error as_error(const std::exception& thrown);

// Throws for the current errno, as "cannot ACTION: reason".
[[noreturn]] void fail_with_errno(std::string_view action);

}  // namespace xics
