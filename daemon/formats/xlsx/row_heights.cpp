#include "daemon/formats/xlsx/row_heights.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <vector>

#include "daemon/formats/xlsx/parts.hpp"
#include "storage/base/limits.hpp"
#include "storage/base/text.hpp"

namespace xics::xlsx {
namespace {

// Yu Gothic at 10 points, which is spaced more widely than what stands in for it.
constexpr double line_points = 16.5;
constexpr double padding_points = 4;
// Excel's limit.
constexpr double tallest_row_points = 409;
// What A4 holds at a scale that can still be read.
constexpr double page_points = 1'050;
// Lines break before they are full, and some letters are wider than a digit.
constexpr double usable_share = 0.9;

double lines_taken(std::string_view text, double width) {
  double lines = 0;
  for (const std::string_view line : split(text, '\n'))
    lines += std::max(1.0, std::ceil(static_cast<double>(display_width(line)) / (width * usable_share)));
  return lines;
}

struct SheetLayout {
  struct Row {
    std::size_t begin;
    std::size_t end;
    std::string number;
    double points;
    // By address.
    std::map<std::string, std::string> texts{};
  };
  std::vector<Row> rows;
  double column_width = 8;
  // How many columns each merged cell spans.
  std::map<std::string, int> spans;
  std::size_t rows_end = 0;
};

SheetLayout layout_of(const ZipReader& zip, const std::string& member) {
  SheetLayout sheet;
  std::string address;
  const auto open = [&](const xml::Tag& tag) {
    if (tag.name == "col") sheet.column_width = parse_double(tag.attribute("width")).value_or(sheet.column_width);
    if (tag.name == "row")
      sheet.rows.push_back(
          {tag.begin, tag.end, std::string{tag.attribute("r")}, parse_double(tag.attribute("ht")).value_or(0)});
    if (tag.name == "c") address = tag.attribute("r");
    if (const auto corners = split(tag.attribute("ref"), ':'); tag.name == "mergeCell" && corners.size() == 2)
      sheet.spans[std::string{corners[0]}] = corners[1].front() - corners[0].front() + 1;
  };
  const auto close = [&](const xml::Tag& tag, const std::string& text) {
    if (tag.name == "t" && !sheet.rows.empty()) sheet.rows.back().texts[address] += text;
    if (tag.name == "sheetData") sheet.rows_end = tag.begin;
  };
  read_part(zip, member, {open, close});
  return sheet;
}

std::string grown_sheet(std::string_view bytes, const SheetLayout& sheet) {
  std::string out;
  std::size_t done = 0;
  double total = 0;
  std::vector<std::string> cut;
  for (const SheetLayout::Row& row : sheet.rows) {
    double points = row.points;
    for (const auto& [address, text] : row.texts) {
      const auto span = sheet.spans.find(address);
      const double lines = lines_taken(text, sheet.column_width * (span != sheet.spans.end() ? span->second : 1));
      // A row with no height of its own is a footnote, which runs on into the empty cells beside it.
      if (lines < 2 || row.points == 0) continue;
      points = std::max(points, lines * line_points + padding_points);
      if (lines * line_points + padding_points > tallest_row_points) cut.push_back(address);
    }
    points = std::min(points, tallest_row_points);
    total += points;
    if (points <= row.points) continue;
    out.append(bytes.substr(done, row.begin - done));
    out += fmt::format(R"(<row r="{}" ht="{}" customHeight="1">)", row.number, points);
    done = row.end;
  }
  out.append(bytes.substr(done, sheet.rows_end - done));
  if (!cut.empty())
    out += fmt::format(R"(<row r="{0}"><c r="A{0}" t="inlineStr"><is><t>{1}</t></is></c></row>)",
                       parse_integer(sheet.rows.back().number).value_or(0) + 1,
                       fmt::format("※セル {} は長すぎるため、印刷では途中で切れます。", joined(cut, "、")));
  std::string rest{bytes.substr(sheet.rows_end)};
  constexpr std::string_view one_page = R"(fitToHeight="1")";
  if (const std::size_t at = rest.find(one_page); at != std::string::npos && total > page_points)
    rest.replace(at, one_page.size(), R"(fitToHeight="0")");
  return out + rest;
}

}  // namespace

std::string with_rows_grown(std::string_view workbook) {
  const ZipReader zip{workbook};
  const Contents contents{zip};
  ZipWriter grown;
  for (const ZipReader::Member& member : zip.members()) {
    std::string bytes = zip.read(member, limits::template_expanded_bytes);
    if (std::ranges::count(contents.tabs, member.name, &Contents::Tab::member) > 0)
      bytes = grown_sheet(bytes, layout_of(zip, member.name));
    grown.add(member.name, std::move(bytes), ZipWriter::Packing::deflated);
  }
  return grown.to_bytes();
}

}  // namespace xics::xlsx
