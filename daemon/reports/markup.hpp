#pragma once

#include <optional>
#include <string>
#include <string_view>

// Just enough XML to change some cells of a workbook and leave every other byte as it is.
namespace xics {

// Offsets into the text that it was found in.
struct Element {
  std::size_t begin = 0;
  std::size_t end = 0;
  // The start tag, without its brackets.
  std::string_view tag;
  std::string_view content;

  // Empty when absent. Not unescaped.
  [[nodiscard]] std::string_view attribute(std::string_view name) const;
  // "x:" for <x:c>, which some libraries write.
  [[nodiscard]] std::string prefix() const;
};

// The next element of this name, with any prefix. It must be one that does not nest. Throws if it never ends.
std::optional<Element> next_element(std::string_view xml, std::string_view name, std::size_t from = 0);

std::string xml_unescaped(std::string_view text);
std::string xml_escaped(std::string_view text);

}  // namespace xics
