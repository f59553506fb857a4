#pragma once

#include "daemon/formats/common/text/xml.hpp"
#include "sync/sip4d/zip.hpp"

// The XML parts of a workbook, for reading its cells and for filling a template.
namespace xics::xlsx {

// Streams a member, and shows the visitor only the elements in the namespace of its root. Excel's extensions reuse
// the same names for other things. Returns false if there is no such member.
bool read_part(const ZipReader& zip, const std::string& member, const xml::Visitor& visitor);

// The member that is the workbook's main part. Empty for a ZIP that is no xlsx workbook.
std::string workbook_member_of(const ZipReader& zip);

// What the main part and its relationships say. Members are named as the ZIP spells them.
struct Contents {
  struct Tab {
    std::string name;
    std::string member;
    bool hidden;
  };

  explicit Contents(const ZipReader& zip);

  std::string workbook;
  std::vector<Tab> tabs;
  // Members, or empty.
  std::string shared_strings;
  std::string styles;
  bool counts_from_1904 = false;
};

}  // namespace xics::xlsx
