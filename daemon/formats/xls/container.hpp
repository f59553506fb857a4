#pragma once

#include <optional>
#include <vector>

#include "storage/base/bytes.hpp"

// The two layers round a workbook's cells: Microsoft's compound file, and the records in one stream of it.
namespace xics::xls {

[[noreturn]] void refuse_damage();

// Nothing when the file has no stream of that name.
std::optional<std::string> stream_named(std::string_view file, std::string_view name);

// One record, with those that continue it. Reading past its end throws.
class BiffRecord {
 public:
  // Takes it off the front of `stream`.
  explicit BiffRecord(std::string_view& stream);

  template <typename Number>
  Number take() {
    return ByteReader{bytes(sizeof(Number))}.fixed<Number>();
  }
  std::string bytes(std::size_t count);
  // What follows a string's length. Its fonts and furigana are passed over.
  std::string text(std::size_t characters);
  [[nodiscard]] std::size_t bytes_left() const;

  std::uint16_t type = 0;

 private:
  // Returns whether it had to go on to the next piece.
  bool reach_more();

  std::vector<std::string_view> pieces_;
  std::size_t piece_ = 0;
};

}  // namespace xics::xls
