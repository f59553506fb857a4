#include "sync/geojson/json_scanner.hpp"

#include <cstring>

#include "storage/base/error.hpp"
#include "storage/base/limits.hpp"
#include "storage/base/text.hpp"

namespace xics {
namespace {
constexpr std::string_view cut_short = "the file ends in the middle, so it was probably cut short";
}

JsonScanner::JsonScanner(ByteSource source) : source_{std::move(source)} {
  while (end_ < 3 && fill()) continue;
  if (std::string_view{buffer_.data(), end_}.starts_with("\xEF\xBB\xBF")) begin_ = 3;
}

bool JsonScanner::fill() {
  constexpr std::size_t piece = 64 * limits::kib;
  if (begin_ > 0) {
    std::memmove(buffer_.data(), buffer_.data() + begin_, end_ - begin_);
    discarded_ += begin_;
    end_ -= begin_;
    begin_ = 0;
  }
  if (end_ > limits::feature_bytes)
    fail(Errc::too_large, "line {}: one feature is larger than {}", line_, byte_size(limits::feature_bytes));
  if (buffer_.size() < end_ + piece + padding) buffer_.resize(2 * end_ + piece + padding);
  const std::size_t count = source_(buffer_.data() + end_, buffer_.size() - padding - end_);
  end_ += count;
  return count > 0;
}

void JsonScanner::reject(std::string_view cause) const {
  fail(Errc::invalid, "line {}, byte {}: {}", line_, offset() + 1, cause);
}

char JsonScanner::peek() {
  for (; begin_ < end_ || fill(); ++begin_) {
    const char c = buffer_[begin_];
    if (c == '\n')
      ++line_;
    else if (c != ' ' && c != '\t' && c != '\r')
      return c == '\0' ? '?' : c;
  }
  return '\0';
}

bool JsonScanner::take(char wanted) {
  if (peek() != wanted) return false;
  ++begin_;
  return true;
}

void JsonScanner::expect(char wanted, std::string_view purpose) {
  if (take(wanted)) return;
  reject(peek() == '\0' ? std::string{cut_short} : fmt::format("expected {} {}", wanted, purpose));
}

// `length` reaches just past an opening quote; the result just past the closing one.
std::size_t JsonScanner::end_of_string(std::size_t length) {
  for (;;) {
    const char* start = buffer_.data() + begin_;
    const auto* quote = static_cast<const char*>(std::memchr(start + length, '"', end_ - begin_ - length));
    if (quote == nullptr) {
      length = end_ - begin_;
      if (!fill()) reject(cut_short);
      continue;
    }
    length = static_cast<std::size_t>(quote - start) + 1;
    std::size_t backslashes = 0;
    while (*--quote == '\\') ++backslashes;
    if (backslashes % 2 == 0) return length;
  }
}

std::string_view JsonScanner::take_value() {
  if (peek() == '\0') reject(cut_short);
  std::size_t length = 0;
  std::size_t depth = 0;
  std::uint64_t lines = 0;
  for (;;) {
    if (begin_ + length == end_ && !fill()) reject(cut_short);
    const char c = buffer_.data()[begin_ + length];
    if (depth == 0 && (c == ',' || c == '}' || c == ']')) break;
    ++length;
    if (c == '"') {
      length = end_of_string(length);
      if (depth == 0) break;
    } else if (c == '{' || c == '[') {
      if (++depth > limits::json_depth) reject(fmt::format("it is nested deeper than {} levels", limits::json_depth));
    } else if (c == '}' || c == ']') {
      if (--depth == 0) break;
    } else if (c == '\n') {
      ++lines;
    }
  }
  if (length == 0) reject("a value is missing");
  line_ += lines;
  begin_ += length;
  return {buffer_.data() + begin_ - length, length};
}

}  // namespace xics
