#include "daemon/reports/markup.hpp"

#include <utf8proc.h>

#include <charconv>
#include <map>

#include "storage/base/bytes.hpp"
#include "storage/base/error.hpp"

namespace xics {
namespace {

constexpr std::string_view markup_spaces = " \t\r\n";

std::string_view qualified_name(std::string_view tag) { return tag.substr(0, tag.find_first_of(" \t\r\n/>")); }

std::string character_named(std::string_view entity) {
  static const std::map<std::string_view, std::string> named{
      {"amp", "&"}, {"lt", "<"}, {"gt", ">"}, {"quot", "\""}, {"apos", "'"}};
  if (const auto found = named.find(entity); found != named.end()) return found->second;
  const bool hex = entity.starts_with("#x");
  utf8proc_int32_t code = 0;
  if (entity.starts_with('#'))
    std::from_chars(entity.data() + (hex ? 2 : 1), entity.data() + entity.size(), code, hex ? 16 : 10);
  if (code == 0 || !utf8proc_codepoint_valid(code)) fail(Errc::invalid, "its XML has an unknown entity");
  std::string bytes(4, '\0');
  bytes.resize(static_cast<std::size_t>(utf8proc_encode_char(code, writable_data(bytes))));
  return bytes;
}

}  // namespace

std::string_view Element::attribute(std::string_view name) const {
  for (std::size_t at = tag.find_first_of(markup_spaces); at < tag.size();) {
    const std::size_t start = tag.find_first_not_of(markup_spaces, at);
    const std::size_t opening = tag.find_first_of("\"'", at);
    const std::size_t closing = opening < tag.size() ? tag.find(tag[opening], opening + 1) : opening;
    if (closing == std::string_view::npos) break;
    if (tag.substr(start, tag.find_first_of("= \t\r\n", start) - start) == name)
      return tag.substr(opening + 1, closing - opening - 1);
    at = closing + 1;
  }
  return {};
}

std::string Element::prefix() const { return std::string{tag.substr(0, qualified_name(tag).find(':') + 1)}; }

std::optional<Element> next_element(std::string_view xml, std::string_view name, std::size_t from) {
  constexpr std::size_t longest_name = 64;
  for (std::size_t begin = xml.find('<', from); begin != std::string_view::npos; begin = xml.find('<', begin + 1)) {
    const std::string_view qualified = qualified_name(xml.substr(begin + 1, longest_name));
    if (qualified.substr(qualified.find(':') + 1) != name) continue;
    const std::size_t bracket = xml.find('>', begin);
    if (bracket == std::string_view::npos) fail(Errc::invalid, "its XML is cut short");
    const std::string_view tag = xml.substr(begin + 1, bracket - begin - 1);
    if (tag.ends_with('/')) return Element{begin, bracket + 1, tag.substr(0, tag.size() - 1), {}};
    const std::string end_tag = fmt::format("</{}>", qualified);
    const std::size_t end = xml.find(end_tag, bracket);
    if (end == std::string_view::npos) fail(Errc::invalid, "its XML is cut short");
    return Element{begin, end + end_tag.size(), tag, xml.substr(bracket + 1, end - bracket - 1)};
  }
  return std::nullopt;
}

std::string xml_unescaped(std::string_view text) {
  std::string plain;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const std::size_t end = text[at] == '&' ? text.find(';', at) : at;
    if (end == std::string_view::npos) fail(Errc::invalid, "its XML has a stray &");
    plain += end == at ? std::string(1, text[at]) : character_named(text.substr(at + 1, end - at - 1));
    at = end;
  }
  return plain;
}

std::string xml_escaped(std::string_view text) {
  std::string markup;
  for (const char each : text) {
    if (each == '&' || each == '<' || each == '>')
      markup += each == '&' ? "&amp;" : each == '<' ? "&lt;" : "&gt;";
    else
      markup += each;
  }
  return markup;
}

}  // namespace xics
