#include "daemon/formats/xlsx/template.hpp"

#include <algorithm>
#include <map>

#include "daemon/formats/xlsx/cell_text.hpp"
#include "daemon/formats/xlsx/parts.hpp"
#include "daemon/formats/xlsx/worksheet_text.hpp"
#include "storage/base/error.hpp"
#include "storage/base/limits.hpp"
#include "storage/base/text.hpp"

namespace xics::xlsx {
namespace {

using ValueOf = std::function<Value(std::string_view)>;
using Footnotes = std::function<std::vector<std::string>()>;

// A part with some ranges replaced, in order, and every other byte as it is.
class Splice {
 public:
  explicit Splice(std::string_view part) : part_{part} {
    // What is spliced in is UTF-8, whatever the part said of itself.
    const std::string_view declared = xml::declared_encoding(part);
    if (declared.empty() || ascii_lower(declared) == "utf-8") return;
    const auto begin = static_cast<std::size_t>(declared.data() - part.data());
    replace(begin, begin + declared.size(), "UTF-8");
  }

  void replace(std::size_t begin, std::size_t end, std::string_view with) {
    if (begin < done_) fail(Errc::invalid, "the workbook is damaged: it has a cell within a cell");
    out_.append(part_.substr(done_, begin - done_)).append(with);
    done_ = end;
    if (out_.size() > limits::template_expanded_bytes) fail(Errc::too_large, "a sheet would be too large");
  }
  std::string finish() { return std::move(out_.append(part_.substr(done_))); }

 private:
  std::string_view part_;
  std::string out_;
  std::size_t done_ = 0;
};

// What has been read of a <c>.
struct TemplateCell {
  std::size_t begin = 0;
  std::string address{};
  std::string style{};
  bool is_shared = false;
  bool has_formula = false;
  std::size_t value_begin = 0;
  std::size_t value_end = 0;
  std::string value{};
  std::optional<CellText> text{};
};

std::string rows_of_text(const std::vector<std::string>& lines, std::int64_t row, std::string_view prefix) {
  std::string markup;
  for (const std::string& line : lines)
    markup +=
        fmt::format(R"(<{0}row r="{1}"><{0}c r="A{1}" t="inlineStr"><{0}is><{0}t>{2}</{0}t></{0}is></{0}c></{0}row>)",
                    prefix, row++, xml::escaped(worksheet_text(line)));
  return markup;
}

class TemplateFiller {
 public:
  TemplateFiller(std::string_view workbook, const ValueOf& value_of, const Footnotes& footnotes)
      : zip_{workbook}, value_of_{value_of}, footnotes_{footnotes}, parts_{parts_of(zip_)}, contents_{zip_} {
    read_shared_text();
  }

  std::string run() {
    ZipWriter zip;
    for (const auto& [name, bytes] : parts_) {
      // Boxes hold templates whose sheets have only their place to show for it.
      const bool is_sheet = tab_of(name) != nullptr || (name.starts_with("xl/worksheets/") && name.ends_with(".xml"));
      zip.add(name,
              is_sheet                     ? filled_sheet(name)
              : name == contents_.workbook ? recalculating_workbook()
                                           : bytes,
              ZipWriter::Packing::deflated);
    }
    if (filled_ == 0) fail(Errc::invalid, "no cell of it has a placeholder, such as {{{{incident}}}}");
    return zip.to_bytes();
  }

 private:
  using Parts = std::vector<std::pair<std::string, std::string>>;

  static Parts parts_of(const ZipReader& zip) {
    Parts parts;
    std::uint64_t room = limits::template_expanded_bytes;
    for (const ZipReader::Member& member : zip.members())
      room -= parts.emplace_back(member.name, zip.read(member, room)).second.size();
    return parts;
  }

  // Without the NULs that some writers pad it with.
  [[nodiscard]] std::string_view part(std::string_view name) const {
    const auto found = std::ranges::find(parts_, name, [](const auto& each) { return std::string_view{each.first}; });
    if (found == parts_.end()) return {};
    return std::string_view{found->second}.substr(0, found->second.find_last_not_of('\0') + 1);
  }

  // What is spliced in is UTF-8, so the rest must be too.
  void read_to_change(const std::string& member, const xml::Visitor& visitor) const {
    const std::string_view bytes = part(member);
    if (!is_utf8(bytes) || bytes.find('\0') != std::string_view::npos)
      fail(Errc::invalid, "its part {} is not in UTF-8. Open it in Excel and save it", shown(member));
    read_part(zip_, member, visitor);
  }

  void read_shared_text() {
    const std::string& member = contents_.shared_strings;
    const std::string_view bytes = part(member);
    std::optional<CellText> text;
    std::int64_t index = 0;
    const auto open = [&](const xml::Tag& tag) {
      if (tag.name == "si")
        text.emplace(bytes, tag);
      else if (text)
        text->open(tag);
    };
    const auto close = [&](const xml::Tag& tag, const std::string& content) {
      if (!text) return;
      text->close(tag, content);
      if (tag.name != "si") return;
      if (text->may_have_placeholder()) shared_.emplace(index, std::move(*text));
      if (shared_.size() > limits::template_placeholders) refuse_more_placeholders();
      text.reset();
      ++index;
    };
    read_to_change(member, {open, close});
  }

  [[nodiscard]] const Contents::Tab* tab_of(const std::string& member) const {
    const auto found = std::ranges::find(contents_.tabs, member, &Contents::Tab::member);
    return found != contents_.tabs.end() ? &*found : nullptr;
  }

  [[nodiscard]] std::string sheet_name(const std::string& member) const {
    const Contents::Tab* tab = tab_of(member);
    return tab != nullptr ? tab->name : member;
  }

  [[nodiscard]] std::string recalculating_workbook() const {
    const std::string_view bytes = part(contents_.workbook);
    Splice out{bytes};
    read_to_change(contents_.workbook, {[&](const xml::Tag& tag) {
                     if (tag.name != "calcPr" || !tag.attribute("fullCalcOnLoad").empty()) return;
                     const std::size_t after_name = tag.begin + 1 + tag.prefix.size() + tag.name.size();
                     out.replace(after_name, after_name, R"( fullCalcOnLoad="1")");
                   }});
    return out.finish();
  }

  std::string filled_sheet(const std::string& member) {
    const std::string_view bytes = part(member);
    Splice out{bytes};
    std::optional<TemplateCell> cell;
    std::int64_t row = 0;
    const auto open = [&](const xml::Tag& tag) {
      if (tag.name == "row")
        row = std::min<std::int64_t>(parse_integer(tag.attribute("r")).value_or(row + 1), INT32_MAX);
      if (tag.name == "c")
        cell = {tag.begin, std::string{tag.attribute("r")}, std::string{tag.attribute("s")}, tag.attribute("t") == "s"};
      if (!cell) return;
      if (cell->text) cell->text->open(tag);
      if (tag.name == "is") cell->text.emplace(bytes, tag);
      if (tag.name == "f") cell->has_formula = true;
      if (tag.name == "v") cell->value_begin = cell->value_end = tag.begin;
    };
    const auto close = [&](const xml::Tag& tag, const std::string& text) {
      if (tag.name == "sheetData" && footnotes_)
        out.replace(tag.begin, tag.begin, rows_of_text(footnotes_(), row + 1, tag.prefix));
      if (!cell) return;
      if (cell->text) cell->text->close(tag, text);
      if (tag.name == "v") {
        cell->value = text;
        cell->value_end = tag.end;
      }
      if (tag.name != "c") return;
      try {
        fill_cell(*cell, tag, out);
      } catch (const Error& error) {
        throw error.at(fmt::format("cell {} of the sheet {}", shown(cell->address), shown(sheet_name(member))));
      }
      cell.reset();
    };
    read_to_change(member, {open, close});
    return out.finish();
  }

  [[nodiscard]] const CellText* text_of(const TemplateCell& cell) const {
    if (cell.text) return cell.text->may_have_placeholder() ? &*cell.text : nullptr;
    const auto found = shared_.find(cell.is_shared ? parse_integer(cell.value).value_or(-1) : -1);
    return found != shared_.end() ? &found->second : nullptr;
  }

  void fill_cell(const TemplateCell& cell, const xml::Tag& end, Splice& out) {
    if (cell.has_formula) {
      // Its stored result was worked out from the placeholders, and would be shown as it is.
      if (cell.value_end > 0) out.replace(cell.value_begin, cell.value_end, "");
      return;
    }
    const CellText* text = text_of(cell);
    if (text == nullptr) return;
    if ((scanned_ += text->size()) > limits::template_expanded_bytes)
      fail(Errc::too_large, "the template has too much text");
    const CellText::Filled filled = text->fill(value_of_, end.prefix, limits::template_placeholders - filled_);
    filled_ += filled.placeholders;

    std::string markup = fmt::format("<{}c", end.prefix);
    if (!cell.address.empty()) markup += fmt::format(R"( r="{}")", xml::escaped(cell.address));
    if (!cell.style.empty()) markup += fmt::format(R"( s="{}")", xml::escaped(cell.style));
    const std::optional<Value>& only = filled.only_value;
    if (only && only->canonical().empty())
      markup += "/>";
    else if (only && (only->integer() != nullptr || only->number() != nullptr))
      markup += fmt::format("><{0}v>{1}</{0}v></{0}c>", end.prefix, only->canonical());
    else
      markup += fmt::format(R"( t="inlineStr">{}</{}c>)", filled.markup, end.prefix);
    out.replace(cell.begin, end.end, markup);
  }

  ZipReader zip_;
  const ValueOf& value_of_;
  const Footnotes& footnotes_;
  // Before `contents_`, so that a template that is too large is refused unparsed.
  Parts parts_;
  Contents contents_;
  // By their index, and only those that have a placeholder.
  std::map<std::int64_t, CellText> shared_;
  std::size_t filled_ = 0;
  std::uint64_t scanned_ = 0;
};

}  // namespace

std::string fill_template(std::string_view workbook, const ValueOf& value_of, const Footnotes& footnotes) {
  try {
    if (!workbook.starts_with("PK"))
      fail(Errc::invalid, "it is not an xlsx workbook. Save it as .xlsx, with no password");
    return TemplateFiller{workbook, value_of, footnotes}.run();
  } catch (const Error& error) {
    throw error.at("the template cannot be used");
  }
}

}  // namespace xics::xlsx
