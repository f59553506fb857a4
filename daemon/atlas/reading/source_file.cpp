#include "daemon/atlas/reading/source_file.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "daemon/atlas/reading/readers.hpp"
#include "daemon/formats/common/gzip.hpp"
#include "daemon/formats/common/text/decoded_text.hpp"
#include "daemon/formats/common/text/encoding.hpp"
#include "daemon/formats/common/text/mapped_file.hpp"
#include "daemon/formats/csv/syntax.hpp"
#include "daemon/formats/formats.hpp"
#include "storage/base/charset.hpp"
#include "storage/base/limits.hpp"
#include "storage/base/text.hpp"

namespace xics::atlas {
namespace {

// Such a file is read as a tree, which takes some twenty times its size.
constexpr std::size_t largest_json = 16 * limits::mib;
// The registry's national download is a ZIP of ZIPs.
constexpr int deepest_wrapping = 3;

bool read_any(const File& file, const SourceOptions& options, Compiler& compiler);

// GeoJSON and shapefiles, by the readers that an import uses.
bool read_features(const File& file, const SourceOptions& options, Compiler& compiler) {
  const auto source = open_source(file, options);
  std::vector<std::string> names;
  for (const SourceColumn& column : source->info().columns) names.push_back(column.name);
  const std::optional<Layout> layout = Layout::of(names);
  if (!layout) return false;
  source->read([&](SourceRow& row) {
    options.helper.check_running();
    Entry entry = layout->entry([&](std::size_t column) {
      const auto cell = std::ranges::find(row.cells, column, &SourceRow::Cell::column);
      return cell != row.cells.end() ? cell->value.canonical() : "";
    });
    const auto is_hollow = [](const Shape::Part& part) {
      return part.empty() || std::ranges::any_of(part, &Shape::Ring::empty);
    };
    if (row.shape && !row.shape->parts.empty() && std::ranges::none_of(row.shape->parts, is_hollow))
      entry.shape = row.shape;
    if (row.fault.empty())
      compiler.add(*layout, std::move(entry), options.name, row.place);
    else
      compiler.leave_out(row.place);
  });
  return true;
}

bool read_list(const TextTable& table, Compiler& compiler) {
  for (const TextTable::Row& header : table.start) {
    const std::optional<Layout> layout = Layout::of(header.cells);
    if (!layout) continue;
    table.scan(header.line, [&](const TextTable::Row& row) {
      const auto place = [&] { return fmt::format("line {}", row.line); };
      // With a cell too few or too many, a position may be cut short or in another column.
      const auto filled = std::find_if(row.cells.rbegin(), row.cells.rend(), [](auto& each) { return !each.empty(); });
      if (row.cells.rend() - filled > std::ssize(header.cells)) return compiler.leave_out(place);
      compiler.add(*layout, layout->entry([&](std::size_t column) { return row.cell(column); }), table.file_name,
                   place);
    });
    return true;
  }
  return false;
}

bool read_table(std::string_view text, const SourceOptions& options, Compiler& compiler) {
  constexpr std::size_t rows_to_judge_by = 12;
  const CsvDialect dialect = detect_dialect(text, {});
  const auto scan = [&](const std::function<bool(TextTable::Row&)>& visit) {
    scan_csv(text, dialect, [&](Record& record) {
      options.helper.check_running();
      if (!record.fault.empty()) throw Error{Errc::invalid, record.fault}.at(fmt::format("line {}", record.number));
      TextTable::Row row{record.number, {}};
      for (const Value& cell : record.cells) row.cells.emplace_back(trimmed(cell.canonical()));
      return std::ranges::all_of(row.cells, &std::string::empty) || visit(row);
    });
  };
  TextTable table{options.name, text, {}, [&](std::uint64_t after, const auto& visit) {
                    scan([&](const TextTable::Row& row) {
                      if (row.line > after) visit(row);
                      return true;
                    });
                  }};
  scan([&](TextTable::Row& row) {
    table.start.push_back(std::move(row));
    return table.start.size() < rows_to_judge_by;
  });
  return read_census(table, compiler) || read_list(table, compiler) || read_code_table(table, compiler);
}

bool read_text(const File& file, const SourceOptions& options, Compiler& compiler) {
  const auto plain = decoded_text(file, options.reading.encoding, options.temp_folder);
  const MappedFile mapped{*plain};
  const std::string_view text = trimmed(mapped.bytes());
  if (text.empty() || text.starts_with('<')) return false;
  if (!text.starts_with('{') && !text.starts_with('[')) return read_table(mapped.bytes(), options, compiler);
  if (text.starts_with('{') && text.find("\"Topology\"") == SIZE_MAX) return read_features(*plain, options, compiler);
  if (text.size() > largest_json)
    fail(Errc::too_large, "TopoJSON and JSON lists are read up to {}. Use GeoJSON or CSV", byte_size(largest_json));
  const Json json = parse_json(text, "the file");
  return json.is_array() ? read_json_list(json, options.name, compiler) : read_topojson(json, compiler);
}

bool read_archive(const File& file, SourceOptions options, Compiler& compiler) {
  const ZipReader zip{file};
  // Boundaries come in several formats at once.
  auto members = members_ending(zip, ".geojson .topojson");
  if (members.empty() && !members_ending(zip, ".shp").empty()) return read_features(file, options, compiler);
  if (members.empty()) members = members_ending(zip, ".csv .tsv .txt .json .zip .gz");
  std::vector<std::string> unknown;
  ++options.depth;
  for (const ZipReader::Member* member : members) {
    const TempFile unpacked{options.temp_folder};
    copy_stream(zip.open(*member), [&](std::string_view piece) { unpacked.write(piece); });
    options.name = Path{member->name}.filename().string();
    if (!is_utf8(options.name)) options.name = decoded(options.name, cp932_charset).value_or("");
    try {
      if (!read_any(unpacked, options, compiler)) unknown.push_back(shown(options.name));
    } catch (const Error& error) {
      throw error.at(shown(options.name));
    }
  }
  if (!unknown.empty())
    compiler.notes.push_back(
        fmt::format("of no known kind, and left out: {} (first: {})", counted(unknown.size(), "file"), unknown[0]));
  return unknown.size() < members.size();
}

bool read_any(const File& file, const SourceOptions& options, Compiler& compiler) {
  const std::string start = file.read_at(0, limits::kib);
  if (start.empty() || options.depth > deepest_wrapping) return false;
  if (start.starts_with("PK\3\4")) return read_archive(file, options, compiler);
  if (start.starts_with("\x1F\x8B")) {
    const TempFile plain{options.temp_folder};
    gunzip(file, plain);
    SourceOptions inner = options;
    if (ascii_lower(inner.name).ends_with(".gz")) inner.name.resize(inner.name.size() - 3);
    ++inner.depth;
    return read_any(plain, inner, compiler);
  }
  const bool is_binary = marked_charset(start).empty() && start.find('\0') != SIZE_MAX;
  return !is_binary && read_text(file, options, compiler);
}

}  // namespace

std::vector<std::string> compile_source(const File& source, const SourceOptions& options, const Path& target) {
  Compiler compiler{target};
  if (!read_any(source, options, compiler))
    fail(Errc::invalid,
         "this is no file for the atlas, which takes town points, municipal boundaries, JMA's code tables and area "
         "shapes, and e-Stat's population mesh");
  return compiler.finish();
}

}  // namespace xics::atlas
