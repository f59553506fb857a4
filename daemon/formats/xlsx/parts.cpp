#include "daemon/formats/xlsx/parts.hpp"

#include <algorithm>
#include <map>

#include "storage/base/error.hpp"
#include "storage/base/text.hpp"

namespace xics::xlsx {
namespace {

// A writer may give something twice: with an extension, and plainly for readers that do not know it.
bool holds_fallback(const xml::Tag& tag) {
  return tag.space == "http://schemas.openxmlformats.org/markup-compatibility/2006" &&
         (tag.name == "AlternateContent" || tag.name == "Fallback");
}

}  // namespace

bool read_part(const ZipReader& zip, const std::string& member, const xml::Visitor& visitor) {
  const ZipReader::Member* found = zip.find(member);
  if (found == nullptr) return false;
  std::optional<std::string> own_space;
  std::size_t depth_in_foreign = 0;
  bool in_visitor = false;
  const auto open = [&](const xml::Tag& tag) {
    if (!own_space) own_space = tag.space;
    if (depth_in_foreign > 0 || (tag.space != *own_space && !holds_fallback(tag))) {
      ++depth_in_foreign;
    } else if (tag.space == *own_space && visitor.open) {
      in_visitor = true;
      visitor.open(tag);
      in_visitor = false;
    }
  };
  const auto close = [&](const xml::Tag& tag, const std::string& text) {
    if (depth_in_foreign > 0) {
      --depth_in_foreign;
    } else if (tag.space == *own_space && visitor.close) {
      in_visitor = true;
      visitor.close(tag, text);
      in_visitor = false;
    }
  };
  try {
    xml::read(zip.open(*found), {open, close});
  } catch (const Error& error) {
    // The visitor's own errors name the cell.
    if (in_visitor) throw;
    throw error.at("the workbook is damaged: " + shown(member));
  }
  return true;
}

Contents::Contents(const ZipReader& zip) {
  std::map<std::string, std::string, std::less<>> members;
  read_part(zip, "xl/_rels/workbook.xml.rels", {[&](const xml::Tag& tag) {
              if (tag.name != "Relationship") return;
              const std::string target{tag.attribute("Target")};
              const std::string member = target.starts_with('/') ? target.substr(1) : "xl/" + target;
              members[std::string{tag.attribute("Id")}] = member;
              if (tag.attribute("Type").ends_with("/sharedStrings")) shared_strings = member;
              if (tag.attribute("Type").ends_with("/styles")) styles = member;
            }});
  read_part(zip, workbook_member, {[&](const xml::Tag& tag) {
              if (tag.name == "workbookPr")
                counts_from_1904 = tag.attribute("date1904") == "1" || tag.attribute("date1904") == "true";
              if (tag.name != "sheet") return;
              // Strict and transitional workbooks give it different namespaces, and a sheet has no other `id`.
              const auto relation = std::ranges::find(tag.attributes, "id", &xml::Attribute::name);
              tabs.push_back({std::string{tag.attribute("name")},
                              relation != tag.attributes.end() ? members[std::string{relation->value}] : "",
                              tag.attribute("state").ends_with("idden")});
            }});
}

}  // namespace xics::xlsx
