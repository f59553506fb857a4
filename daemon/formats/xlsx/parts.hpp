#pragma once

#include "daemon/formats/common/text/xml.hpp"
#include "sync/sip4d/zip.hpp"

// The XML parts of a workbook, for reading its cells and for filling a template.
namespace xics::xlsx {

// Streams a member, and shows the visitor only the elements in the namespace of its root. Excel's extensions reuse
// the same names for other things. Returns false if there is no such member.
bool read_part(const ZipReader& zip, const std::string& member, const xml::Visitor& visitor);

// What xl/workbook.xml and its relationships say.
struct Contents {
  struct Tab {
    std::string name;
    std::string member;
    bool hidden;
  };

  explicit Contents(const ZipReader& zip);

  std::vector<Tab> tabs;
  // Members, or empty.
  std::string shared_strings;
  std::string styles;
  bool counts_from_1904 = false;
};

constexpr const char* workbook_member = "xl/workbook.xml";

}  // namespace xics::xlsx
