#pragma once

#include <nlohmann/json_fwd.hpp>
#include <optional>
#include <string>
#include <string_view>

// JSON as a tree, for requests, definitions and metadata. Features in bulk never become one.
namespace xics {

using Json = nlohmann::ordered_json;

// Throws Errc::invalid with the line and column. `what` names the document in that message.
Json parse_json(std::string_view text, std::string_view what);
// Bytes that are not UTF-8 become U+FFFD. A negative indent gives one line.
std::string json_text(const Json& json, int indent = -1);

// Null when the member is absent or null, or `object` is no object.
const Json* member(const Json& object, std::string_view key);
// These throw when the member is there with another type.
std::optional<std::string> text_member(const Json& object, std::string_view key);
std::optional<bool> flag_member(const Json& object, std::string_view key);
std::string required_text(const Json& object, std::string_view key);
// Empty unless the member is text, for reading what other systems wrote.
std::string text_or_empty(const Json& object, std::string_view key);

}  // namespace xics
