#include "storage/model/value_json.hpp"

#include <array>
#include <charconv>
#include <nlohmann/json.hpp>

#include "storage/base/error.hpp"

namespace xics {
namespace {

template <typename Items, typename AppendItem>
void append_nested(std::string& out, const Items& items, bool as_array, AppendItem append_item) {
  if (as_array) out += '[';
  for (const auto& item : items) {
    if (&item != items.data()) out += ',';
    append_item(item);
  }
  if (as_array) out += ']';
}

}  // namespace

void append_json_string(std::string& out, std::string_view text) {
  out += '"';
  std::size_t plain_from = 0;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const auto c = static_cast<unsigned char>(text[at]);
    if (c >= 0x20 && c != '"' && c != '\\') continue;
    out += text.substr(plain_from, at - plain_from);
    plain_from = at + 1;
    if (c == '\n')
      out += "\\n";
    else if (c < 0x20)
      out += fmt::format("\\u{:04x}", c);
    else
      out.append({'\\', text[at]});
  }
  out += text.substr(plain_from);
  out += '"';
}

void append_json_number(std::string& out, double number) {
  std::array<char, 32> buffer{};
  const char* end = std::to_chars(buffer.begin(), buffer.end(), number).ptr;
  const std::string_view text{buffer.data(), end};
  out += text;
  if (text.find_first_of(".e") == std::string_view::npos) out += ".0";
}

void append_json_geometry(std::string& out, const Geometry& geometry) {
  const Shape shape = geometry.shape();
  const ShapeType each = part_type(shape.type);
  out += R"({"type":")";
  out += geojson_name(shape.type);
  out += R"(","coordinates":)";
  append_nested(out, shape.parts, is_multi(shape.type), [&](const Shape::Part& part) {
    append_nested(out, part, each == ShapeType::polygon, [&](const Shape::Ring& ring) {
      append_nested(out, ring, each != ShapeType::point, [&](Position position) {
        out += '[';
        append_json_number(out, position.lon);
        out += ',';
        append_json_number(out, position.lat);
        out += ']';
      });
    });
  });
  out += '}';
}

void append_json_value(std::string& out, const Value& value) {
  if (value.text() != nullptr)
    append_json_string(out, *value.text());
  else if (value.number() != nullptr)
    append_json_number(out, *value.number());
  else if (value.geometry() != nullptr)
    append_json_geometry(out, *value.geometry());
  else
    out += value.is_null() ? "null" : value.canonical();
}

Json to_json(const Value& value) {
  if (value.text() != nullptr) return *value.text();
  std::string text;
  append_json_value(text, value);
  return Json::parse(text);
}

Value scalar_from_json(const Json& json) {
  if (json.is_null()) return {};
  if (json.is_string()) return json.get<std::string>();
  if (json.is_boolean()) return json.get<bool>();
  const bool beyond_int64 = json.is_number_unsigned() && json.get<std::uint64_t>() > INT64_MAX;
  if (json.is_number_float() || beyond_int64) return json.get<double>();
  if (json.is_number()) return json.get<std::int64_t>();
  fail(Errc::invalid, "an {} is not a value that a field can hold", json.type_name());
}

}  // namespace xics
