#pragma once

#include "storage/base/file.hpp"

namespace xics {

// Cuts a stream of JSON into values without parsing them, so that a file of any size needs the memory of one feature.
class JsonScanner {
 public:
  // A parser may read this far past the end of a value.
  static constexpr std::size_t padding = 64;

  explicit JsonScanner(ByteSource source);

  // The next character that is not white space, or 0 at the end.
  char peek();
  bool take(char wanted);
  void expect(char wanted, std::string_view purpose);
  // Valid until the next call.
  std::string_view take_value();

  [[nodiscard]] std::uint64_t line() const { return line_; }
  [[nodiscard]] std::uint64_t offset() const { return discarded_ + begin_; }
  // Throws Errc::invalid, with the place.
  [[noreturn]] void reject(std::string_view cause) const;

 private:
  bool fill();
  std::size_t end_of_string(std::size_t length);

  ByteSource source_;
  std::string buffer_;
  std::size_t begin_ = 0;
  std::size_t end_ = 0;
  std::uint64_t discarded_ = 0;
  std::uint64_t line_ = 1;
};

}  // namespace xics
