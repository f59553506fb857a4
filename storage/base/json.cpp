#include "storage/base/json.hpp"

#include <nlohmann/json.hpp>

#include "storage/base/error.hpp"
#include "storage/base/limits.hpp"
#include "storage/base/text.hpp"

namespace xics {
namespace {

// Checked before parsing, because the library copies and prints a tree by recursion.
void check_json_depth(std::string_view text, std::string_view what) {
  std::size_t depth = 0;
  bool in_string = false;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const char c = text[at];
    if (c == '"') in_string = !in_string;
    if (in_string) {
      if (c == '\\') ++at;
    } else if ((c == '[' || c == '{') && ++depth > limits::json_depth) {
      fail(Errc::invalid, "{} is nested deeper than {} levels", what, limits::json_depth);
    } else if ((c == ']' || c == '}') && depth > 0) {
      --depth;
    }
  }
}

[[noreturn]] void wrong_member(std::string_view key, std::string_view expected) {
  throw Error{Errc::invalid, fmt::format("\"{}\" must be {}", key, expected), std::string{key}};
}

}  // namespace

Json parse_json(std::string_view text, std::string_view what) {
  check_json_depth(text, what);
  try {
    return Json::parse(text);
  } catch (const Json::exception& error) {
    if (!is_utf8(text)) fail(Errc::invalid, "{} is not valid JSON: it is not UTF-8. Save it in that encoding", what);
    std::string_view cause = error.what();
    cause.remove_prefix(cause.find("] ") + 2);
    cause = cause.substr(0, cause.find("; last read"));
    fail(Errc::invalid, "{} is not valid JSON: {}", what, cause.substr(0, 200));
  }
}

std::string json_text(const Json& json, int indent) {
  return json.dump(indent, ' ', false, Json::error_handler_t::replace);
}

const Json* member(const Json& object, std::string_view key) {
  if (!object.is_object()) return nullptr;
  const auto found = object.find(std::string{key});
  return found == object.end() || found->is_null() ? nullptr : &*found;
}

std::optional<std::string> text_member(const Json& object, std::string_view key) {
  const Json* value = member(object, key);
  if (value == nullptr) return std::nullopt;
  if (!value->is_string()) wrong_member(key, "text");
  return value->get<std::string>();
}

std::optional<bool> flag_member(const Json& object, std::string_view key) {
  const Json* value = member(object, key);
  if (value == nullptr) return std::nullopt;
  if (!value->is_boolean()) wrong_member(key, "true or false");
  return value->get<bool>();
}

std::string required_text(const Json& object, std::string_view key) {
  auto text = text_member(object, key);
  if (!text) wrong_member(key, "given");
  return std::move(*text);
}

std::string text_or_empty(const Json& object, std::string_view key) {
  const Json* value = member(object, key);
  return value != nullptr && value->is_string() ? value->get<std::string>() : std::string{};
}

}  // namespace xics
