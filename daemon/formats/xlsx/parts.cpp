#include "daemon/formats/xlsx/parts.hpp"

#include <algorithm>
#include <map>

#include "storage/base/bytes.hpp"
#include "storage/base/error.hpp"
#include "storage/base/limits.hpp"
#include "storage/base/text.hpp"

namespace xics::xlsx {
namespace {

// A writer may give something twice: with an extension, and plainly for readers that do not know it.
bool holds_fallback(const xml::Tag& tag) {
  return tag.space == "http://schemas.openxmlformats.org/markup-compatibility/2006" &&
         (tag.name == "AlternateContent" || tag.name == "Fallback");
}

// Finds the parts of a package. Their names are URIs, in which neither case nor percent escapes count.
class Package {
 public:
  struct Relationship {
    std::string id;
    // The last word of its URI, which strict and transitional workbooks share.
    std::string type;
    std::string member;
  };

  explicit Package(const ZipReader& zip) : zip_{zip} {
    for (const ZipReader::Member& member : zip.members()) by_key_.emplace(key_of(member.name), &member);
  }

  [[nodiscard]] const ZipReader::Member* find(const std::string& name) const {
    const auto found = by_key_.find(key_of(name));
    return found != by_key_.end() ? found->second : nullptr;
  }

  // Those of the package itself, for an empty name. A target that is missing keeps its name, for the message.
  [[nodiscard]] std::vector<Relationship> relationships_of(const Path& part) const {
    const ZipReader::Member* list = find((part.parent_path() / "_rels" / part.filename()).string() + ".rels");
    if (list == nullptr) return {};
    // They are read outside the helper too, where nothing else limits memory.
    if (list->size > 4 * limits::mib) fail(Errc::too_large, "the workbook's part {} is too large", shown(list->name));
    std::vector<Relationship> found;
    read_part(zip_, list->name, {[&](const xml::Tag& tag) {
                if (tag.name != "Relationship") return;
                const std::string_view type = tag.attribute("Type");
                const std::string target =
                    ("/" / part.parent_path() / tag.attribute("Target")).lexically_normal().relative_path().string();
                const ZipReader::Member* member = find(target);
                found.push_back({std::string{tag.attribute("Id")}, std::string{type.substr(type.rfind('/') + 1)},
                                 member != nullptr ? member->name : target});
              }});
    return found;
  }

  [[nodiscard]] std::string workbook() const {
    try {
      const auto of_package = relationships_of({});
      const auto main = std::ranges::find(of_package, "officeDocument", &Relationship::type);
      // Other Office files have a main part too, and an .xlsb even has worksheets.
      if (main != of_package.end() && find(main->member) != nullptr && !key_of(main->member).ends_with(".bin") &&
          std::ranges::count(relationships_of(main->member), "worksheet", &Relationship::type) > 0)
        return main->member;
    } catch (const Error& error) {
      // The usual name may still lead to it.
      if (!error.is_bad_input()) throw;
    }
    const ZipReader::Member* usual = find("xl/workbook.xml");
    return usual != nullptr ? usual->name : "";
  }

 private:
  static std::string key_of(std::string_view name) {
    std::string key;
    for (std::size_t at = 0; at < name.size(); ++at) {
      const auto byte =
          name[at] == '%' && at + 2 < name.size() ? from_hex(ascii_lower(name.substr(at + 1, 2))) : std::nullopt;
      key += byte ? byte->front() : name[at];
      if (byte) at += 2;
    }
    return ascii_lower(key);
  }

  const ZipReader& zip_;
  std::map<std::string, const ZipReader::Member*> by_key_;
};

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

std::string workbook_member_of(const ZipReader& zip) { return Package{zip}.workbook(); }

Contents::Contents(const ZipReader& zip) {
  const Package package{zip};
  workbook = package.workbook();
  if (workbook.empty()) fail(Errc::invalid, "it is a ZIP, but no xlsx workbook");
  // Boxes hold templates that have no relationship to it.
  if (const ZipReader::Member* usual = package.find("xl/sharedStrings.xml")) shared_strings = usual->name;
  std::map<std::string, std::string, std::less<>> members;
  for (const Package::Relationship& each : package.relationships_of(workbook)) {
    members[each.id] = each.member;
    if (each.type == "sharedStrings" && package.find(each.member) != nullptr) shared_strings = each.member;
    if (each.type == "styles") styles = each.member;
  }
  read_part(zip, workbook, {[&](const xml::Tag& tag) {
              // Excel 2013 and later add a second workbookPr, of another namespace, which says nothing of dates.
              if (tag.name == "workbookPr" && !tag.attribute("date1904").empty())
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
