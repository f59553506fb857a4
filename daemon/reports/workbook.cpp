#include "daemon/reports/workbook.hpp"

#include <algorithm>
#include <map>

#include "daemon/reports/markup.hpp"
#include "daemon/tables/worksheet_text.hpp"
#include "storage/base/embedded.hpp"
#include "storage/base/error.hpp"
#include "storage/base/limits.hpp"
#include "storage/base/text.hpp"
#include "storage/view/filter.hpp"
#include "sync/sip4d/zip.hpp"

namespace xics {

EmbeddedFiles form4_parts();

namespace {

using ValueOf = std::function<Value(std::string_view)>;

// `xml` with each element of that name replaced by what `change` returns, if it returns anything.
template <typename Change>
std::string with_elements(std::string_view xml, std::string_view name, Change change) {
  std::string out;
  std::size_t done = 0;
  while (const auto element = next_element(xml, name, done)) {
    const std::optional<std::string> replacement = change(*element);
    out += xml.substr(done, (replacement ? element->begin : element->end) - done);
    out += replacement.value_or("");
    done = element->end;
    if (out.size() > limits::template_expanded_bytes) fail(Errc::too_large, "a sheet would be too large");
  }
  return out.append(xml.substr(done));
}

std::string without_elements(std::string_view xml, std::string_view name) {
  return with_elements(xml, name, [](const Element&) { return std::string{}; });
}

// The text of a cell. Excel splits it into runs wherever the font changes, also in the middle of a placeholder.
class RichText {
 public:
  // The readings of kanji go: they are tied to positions, and would be taken for text.
  explicit RichText(std::string_view markup) : markup_{without_elements(markup, "rPh")} {
    for (auto run = next_element(markup_, "t"); run; run = next_element(markup_, "t", run->end)) {
      text_ += xml_unescaped(run->content);
      run_ends_.push_back(text_.size());
    }
    for (Mark opening = find({"{{", "｛｛"}, 0); opening.begin != std::string::npos;) {
      const Mark closing = find({"}}", "｝｝"}, opening.end);
      if (closing.begin == std::string::npos)
        fail(Errc::invalid, "{} lacks its closing }}}}", shown(text_.substr(opening.begin)));
      places_.push_back({opening.begin, closing.end, text_.substr(opening.end, closing.begin - opening.end), {}});
      if (places_.size() > limits::template_placeholders) fail(Errc::too_large, "it has too many placeholders");
      opening = find({"{{", "｛｛"}, closing.end);
    }
  }

  [[nodiscard]] std::size_t placeholders() const { return places_.size(); }

  void fill(const ValueOf& value_of) {
    for (Place& place : places_) {
      try {
        place.value = value_of(place.text);
      } catch (const Error& error) {
        throw Error{Errc::invalid, fmt::format("{}: {}", shown("{{" + place.text + "}}"), error.what())};
      }
    }
  }

  // Null unless the text is one placeholder and nothing else.
  [[nodiscard]] const Value* only_value() const {
    return places_.size() == 1 && places_[0].end - places_[0].begin == trimmed(text_).size() ? &places_[0].value
                                                                                             : nullptr;
  }

  // A value takes the font of the run in which its placeholder begins.
  [[nodiscard]] std::string markup() const {
    std::size_t at = 0;
    auto run_end = run_ends_.begin();
    auto place = places_.begin();
    return with_elements(markup_, "t", [&](const Element& run) {
      std::string text;
      for (const std::size_t end = *run_end++; at < end;) {
        if (place != places_.end() && place->begin == at) {
          text += worksheet_text(place->value.canonical());
          at = place++->end;
        } else {
          text += text_[at++];
        }
      }
      return fmt::format(R"(<{0}t xml:space="preserve">{1}</{0}t>)", run.prefix(), xml_escaped(text));
    });
  }

 private:
  struct Mark {
    std::size_t begin = std::string::npos;
    std::size_t end = 0;
  };
  struct Place {
    std::size_t begin;
    std::size_t end;
    std::string text;
    Value value;
  };

  [[nodiscard]] Mark find(std::initializer_list<std::string_view> spellings, std::size_t from) const {
    Mark first;
    for (const std::string_view spelling : spellings)
      if (const std::size_t at = text_.find(spelling, from); at < first.begin) first = {at, at + spelling.size()};
    return first;
  }

  std::string markup_;
  std::string text_;
  std::vector<std::size_t> run_ends_;
  std::vector<Place> places_;
};

class WorkbookFiller {
 public:
  WorkbookFiller(std::string_view xlsx, const ValueOf& value_of) : value_of_{value_of} {
    if (!xlsx.starts_with("PK")) fail(Errc::invalid, "it is not an xlsx workbook. Save it as .xlsx, with no password");
    const ZipReader zip{xlsx};
    std::uint64_t room = limits::template_expanded_bytes;
    for (const ZipReader::Member& member : zip.members())
      room -= parts_.emplace_back(member.name, zip.read(member, room)).second.size();
    if (part("xl/workbook.xml").empty()) fail(Errc::invalid, "it is a ZIP, but no xlsx workbook");
    const std::string_view strings = part("xl/sharedStrings.xml");
    for (auto item = next_element(strings, "si"); item; item = next_element(strings, "si", item->end)) {
      const bool may_have_one = item->content.find('{') != std::string_view::npos ||
                                item->content.find("｛") != std::string_view::npos ||
                                item->content.find("&#") != std::string_view::npos;
      shared_.push_back(may_have_one ? item->content : std::string_view{});
    }
  }

  std::string run() {
    ZipWriter zip;
    for (const auto& [name, bytes] : parts_) {
      const bool is_sheet = name.starts_with("xl/worksheets/") && name.ends_with(".xml");
      zip.add(name,
              is_sheet                    ? filled_sheet(name, bytes)
              : name == "xl/workbook.xml" ? recalculating(bytes)
                                          : bytes,
              ZipWriter::Packing::deflated);
    }
    if (filled_ == 0) fail(Errc::invalid, "no cell of it has a placeholder, such as {{{{incident}}}}");
    return zip.to_bytes();
  }

 private:
  [[nodiscard]] std::string_view part(std::string_view name) const {
    const auto found = std::ranges::find(parts_, name, [](const auto& each) { return std::string_view{each.first}; });
    return found != parts_.end() ? found->second : std::string_view{};
  }

  [[nodiscard]] std::string sheet_name(std::string_view member) const {
    const std::string_view links = part("xl/_rels/workbook.xml.rels");
    const std::string_view book = part("xl/workbook.xml");
    for (auto link = next_element(links, "Relationship"); link; link = next_element(links, "Relationship", link->end))
      if (link->attribute("Target").ends_with(member.substr(3)))
        for (auto sheet = next_element(book, "sheet"); sheet; sheet = next_element(book, "sheet", sheet->end))
          if (sheet->attribute("r:id") == link->attribute("Id")) return xml_unescaped(sheet->attribute("name"));
    return std::string{member};
  }

  static std::string recalculating(std::string_view book) {
    return with_elements(book, "calcPr", [](const Element& setting) -> std::optional<std::string> {
      if (!setting.attribute("fullCalcOnLoad").empty()) return std::nullopt;
      return fmt::format(R"(<{} fullCalcOnLoad="1"/>)", setting.tag);
    });
  }

  std::string filled_sheet(std::string_view member, std::string_view sheet) {
    return with_elements(sheet, "c", [&](const Element& cell) {
      try {
        return filled_cell(cell);
      } catch (const Error& error) {
        throw error.at(fmt::format("cell {} of the sheet {}", shown(cell.attribute("r")), shown(sheet_name(member))));
      }
    });
  }

  [[nodiscard]] std::string_view text_markup(const Element& cell) const {
    if (const auto text = next_element(cell.content, "is")) return text->content;
    const auto value = cell.attribute("t") == "s" ? next_element(cell.content, "v") : std::nullopt;
    const std::int64_t index = value ? parse_integer(value->content).value_or(-1) : -1;
    return index >= 0 && index < std::ssize(shared_) ? shared_[static_cast<std::size_t>(index)] : std::string_view{};
  }

  std::optional<std::string> filled_cell(const Element& cell) {
    const std::string prefix = cell.prefix();
    // A formula's stored result was worked out from the placeholders, and would be shown as it is.
    if (next_element(cell.content, "f"))
      return fmt::format("<{}>{}</{}c>", cell.tag, without_elements(cell.content, "v"), prefix);
    const std::string_view markup = text_markup(cell);
    if ((scanned_ += markup.size()) > limits::template_expanded_bytes)
      fail(Errc::too_large, "the template has too much text");
    RichText text{markup};
    if (text.placeholders() == 0) return std::nullopt;
    if ((filled_ += text.placeholders()) > limits::template_placeholders)
      fail(Errc::too_large, "a template may have {} placeholders", grouped(limits::template_placeholders));
    text.fill(value_of_);
    std::string start = fmt::format("<{}c", prefix);
    for (const std::string_view kept : {"r", "s"})
      if (const std::string_view value = cell.attribute(kept); !value.empty())
        start += fmt::format(R"( {}="{}")", kept, value);
    if (const Value* only = text.only_value(); only != nullptr && is_unset(*only)) return start + "/>";
    if (const Value* only = text.only_value(); only != nullptr && as_number(*only))
      return fmt::format("{0}><{1}v>{2}</{1}v></{1}c>", start, prefix, only->canonical());
    return fmt::format(R"({0} t="inlineStr"><{1}is>{2}</{1}is></{1}c>)", start, prefix, text.markup());
  }

  const ValueOf& value_of_;
  std::vector<std::pair<std::string, std::string>> parts_;
  // Empty for those that cannot have a placeholder.
  std::vector<std::string_view> shared_;
  std::size_t filled_ = 0;
  std::uint64_t scanned_ = 0;
};

}  // namespace

std::string fill_workbook(std::string_view xlsx, const ValueOf& value_of) {
  try {
    return WorkbookFiller{xlsx, value_of}.run();
  } catch (const Error& error) {
    throw error.at("the template cannot be used");
  }
}

std::string shipped_form4() {
  // CMake cannot list a file by the first of these names.
  const std::map<std::string_view, std::string> names{{"content-types.xml", "[Content_Types].xml"},
                                                      {"package.rels", "_rels/.rels"},
                                                      {"workbook.rels", "xl/_rels/workbook.xml.rels"},
                                                      {"workbook.xml", "xl/workbook.xml"},
                                                      {"styles.xml", "xl/styles.xml"},
                                                      {"sheet.xml", "xl/worksheets/sheet1.xml"}};
  ZipWriter zip;
  for (const EmbeddedFile& part : form4_parts())
    zip.add(names.at(part.name), std::string{part.bytes}, ZipWriter::Packing::deflated);
  return zip.to_bytes();
}

}  // namespace xics
