#pragma once

#include <span>
#include <vector>

#include "storage/base/file.hpp"

// XML for every format, on expat.
namespace xics::xml {

struct Attribute {
  std::string_view space;
  std::string_view name;
  std::string_view value;
};

// A start or end tag. What it views lasts only for the call that it is given to.
struct Tag {
  // The namespace's URI, or empty for none. Only this says whose element it is: a prefix is the writer's choice.
  std::string_view space;
  std::string_view name;
  // With its colon, for writing more elements of this namespace at the same place.
  std::string_view prefix;
  // None for an end tag.
  std::span<const Attribute> attributes;
  // Its bytes in the document. The end tag of <a/> has none, and stands after it.
  std::size_t begin = 0;
  std::size_t end = 0;

  // Empty when absent. An attribute without a prefix is in no namespace.
  [[nodiscard]] std::string_view attribute(std::string_view wanted, std::string_view in_space = {}) const;
};

struct Visitor {
  std::function<void(const Tag&)> open{};
  // `text` is what came since the last tag.
  std::function<void(const Tag&, const std::string& text)> close{};
  // Before each start tag, what came since the last tag. Only text with markup in it has such.
  std::function<void(const std::string& text)> text_before_tag{};
};

// What `encoding="…"` says, as a view of `start`. Empty if the text is not XML or has none.
std::string_view declared_encoding(std::string_view start);

// Streams a document. Throws Errc::invalid, with the line, for one that is malformed or has a DTD.
// It bears what careless writers do and boxes hold templates of: blank lines before the declaration, a wrong name for
// the encoding, a DOCTYPE that is only a name, and NULs after the end.
void read(const ByteSource& document, const Visitor& visitor);

// For text and for attributes. A character that XML cannot hold becomes U+FFFD.
std::string escaped(std::string_view text);

}  // namespace xics::xml
