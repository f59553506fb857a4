#include "storage/base/text.hpp"

#include <utf8proc.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstdlib>
#include <memory>

#include "storage/base/bytes.hpp"
#include "storage/base/error.hpp"
#include "storage/base/limits.hpp"

namespace xics {
namespace {

bool is_ascii(std::string_view text) {
  return std::all_of(text.begin(), text.end(), [](char c) { return static_cast<unsigned char>(c) < 0x80; });
}

// The length of the character that begins `text`, or 0 when it is not UTF-8.
std::size_t character_length(std::string_view text, std::int32_t& code_point) {
  const auto length = utf8proc_iterate(unsigned_data(text), static_cast<utf8proc_ssize_t>(text.size()), &code_point);
  return length < 0 ? 0 : static_cast<std::size_t>(length);
}

bool is_control(std::int32_t code_point) { return code_point < 0x20 || (code_point >= 0x7F && code_point < 0xA0); }

std::string normalised(std::string_view text, int extra_options) {
  utf8proc_uint8_t* mapped = nullptr;
  const auto options =
      static_cast<utf8proc_option_t>(UTF8PROC_STABLE | UTF8PROC_COMPOSE | UTF8PROC_COMPAT | extra_options);
  const auto size = utf8proc_map(unsigned_data(text), static_cast<utf8proc_ssize_t>(text.size()), &mapped, options);
  const std::unique_ptr<utf8proc_uint8_t, decltype(&std::free)> owner{mapped, &std::free};
  if (size < 0) return std::string{text};
  return {reinterpret_cast<const char*>(mapped), static_cast<std::size_t>(size)};
}

template <typename Number>
std::optional<Number> parse_whole_text(std::string_view text) {
  Number value{};
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc{} || end != text.data() + text.size()) return std::nullopt;
  return value;
}

}  // namespace

bool is_utf8(std::string_view text) {
  if (is_ascii(text)) return true;
  for (std::int32_t code_point = 0; !text.empty();) {
    const std::size_t length = character_length(text, code_point);
    if (length == 0) return false;
    text.remove_prefix(length);
  }
  return true;
}

std::string_view trimmed(std::string_view text) {
  const std::size_t first = text.find_first_not_of(" \t\r\n");
  if (first == std::string_view::npos) return {};
  return text.substr(first, text.find_last_not_of(" \t\r\n") - first + 1);
}

std::string ascii_lower(std::string_view text) {
  std::string lower{text};
  for (char& c : lower)
    if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
  return lower;
}

std::vector<std::string_view> split(std::string_view text, char separator) {
  std::vector<std::string_view> parts;
  for (std::size_t end = 0; (end = text.find(separator)) != std::string_view::npos; text.remove_prefix(end + 1))
    parts.push_back(text.substr(0, end));
  parts.push_back(text);
  return parts;
}

std::string joined(const std::vector<std::string>& parts, std::string_view separator) {
  std::string text;
  for (const std::string& part : parts) {
    if (&part != parts.data()) text += separator;
    text += part;
  }
  return text;
}

std::string width_folded(std::string_view text) { return is_ascii(text) ? std::string{text} : normalised(text, 0); }

std::string label_key(std::string_view text) {
  std::string key = is_ascii(text) ? ascii_lower(text) : normalised(text, UTF8PROC_CASEFOLD);
  std::erase_if(key, [](char c) { return c == ' ' || c == '\t' || c == '\r' || c == '\n'; });
  return key;
}

std::string shown(std::string_view text) {
  constexpr std::size_t longest = 120;
  std::string safe = "\"";
  for (std::int32_t code_point = 0; !text.empty() && safe.size() < longest;) {
    const std::size_t length = character_length(text, code_point);
    safe += length == 0 || is_control(code_point) ? "?" : text.substr(0, length);
    text.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return safe + (text.empty() ? "\"" : "…\"");
}

void check_name(std::string_view name, std::string_view what) {
  if (trimmed(name).empty()) fail(Errc::invalid, "{} cannot be empty", what);
  if (name.size() > limits::name_bytes)
    fail(Errc::invalid, "{} can have at most {} bytes: {}", what, limits::name_bytes, shown(name));
  std::int32_t code_point = 0;
  for (std::string_view rest = name; !rest.empty();) {
    const std::size_t length = character_length(rest, code_point);
    if (length == 0 || is_control(code_point))
      fail(Errc::invalid, "{} must be UTF-8 text without control characters: {}", what, shown(name));
    rest.remove_prefix(length);
  }
}

std::size_t display_width(std::string_view text) {
  std::size_t width = 0;
  for (std::int32_t code_point = 0; !text.empty();) {
    const std::size_t length = character_length(text, code_point);
    width += length == 0 ? 1 : static_cast<std::size_t>(utf8proc_charwidth(code_point));
    text.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return width;
}

std::optional<std::int64_t> parse_integer(std::string_view text) { return parse_whole_text<std::int64_t>(text); }

std::optional<double> parse_double(std::string_view text) {
  const auto value = parse_whole_text<double>(text);
  return value && std::isfinite(*value) ? value : std::nullopt;
}

std::string grouped(std::uint64_t number) {
  std::string text = std::to_string(number);
  for (std::size_t end = text.size(); end > 3; end -= 3) text.insert(end - 3, ",");
  return text;
}

std::string counted(std::uint64_t number, std::string_view noun) {
  return fmt::format("{} {}{}", grouped(number), noun, number == 1 ? "" : "s");
}

std::string byte_size(std::uint64_t bytes) {
  if (bytes < 1000) return fmt::format("{} B", bytes);
  double size = static_cast<double>(bytes) / 1000;
  for (const char* unit : {"kB", "MB"}) {
    if (size < 1000) return fmt::format("{:.1f} {}", size, unit);
    size /= 1000;
  }
  return fmt::format("{:.1f} GB", size);
}

}  // namespace xics
