#pragma once

#include "daemon/formats/common/text/xml.hpp"

// A document too large to hold, read as a stream of small trees: a placemark at a time, say.
namespace xics::xml {

// Its views last only for the call that it is given to.
struct Element {
  std::string_view space;
  std::string name;
  // Without its colon.
  std::string_view prefix;
  // By their names alone.
  std::vector<std::pair<std::string, std::string>> attributes{};
  std::vector<Element> children{};
  // With no children, its text. Otherwise what stands between its tags, markup and all, is `inner`.
  std::string text{};
  std::string_view inner{};

  // Each is null or empty for what is absent. Only the last trims.
  [[nodiscard]] const Element* child(std::string_view wanted) const;
  [[nodiscard]] std::string_view attribute(std::string_view wanted) const;
  [[nodiscard]] std::string_view content() const { return children.empty() ? text : inner; }
  [[nodiscard]] std::string_view text_of(std::string_view child_name) const;

  // Every element at or below this one that has text and no children.
  void each_leaf(const std::function<void(const Element&)>& visit) const;
};

struct ElementVisitor {
  // True to go into an element, whose end is then told to `leave`. Any other is gathered and given to `whole`.
  std::function<bool(const Tag&)> enters;
  std::function<void(const Element&)> whole;
  std::function<void()> leave = [] {};
};
void read_elements(std::string_view document, const ElementVisitor& visitor);

// The name of the outermost element. Empty if the document breaks before it.
std::string root_name(std::string_view document);
std::string_view without_declaration(std::string_view document);

}  // namespace xics::xml
