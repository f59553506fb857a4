#pragma once

#include "sync/sip4d/zip.hpp"

namespace xics::gdal {

// Names come without their namespace prefixes.
struct XmlElement {
  std::string_view name;
  const char** attributes;

  // Empty when absent.
  [[nodiscard]] std::string_view attribute(std::string_view wanted) const;
};

struct XmlVisitor {
  std::function<void(const XmlElement&)> open;
  // `text` is what came since the last tag.
  std::function<void(std::string_view name, const std::string& text)> close{};
};

// Streams the member. Returns false if there is none.
bool read_xml(const ZipReader& zip, const std::string& member, const XmlVisitor& visitor);

}  // namespace xics::gdal
