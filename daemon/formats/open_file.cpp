#include "daemon/formats/open_file.hpp"

#include <algorithm>

#include "daemon/exchange/geojson_source.hpp"
#include "daemon/formats/table_source.hpp"
#include "daemon/tables/csv.hpp"
#include "daemon/tables/encoding.hpp"
#include "daemon/tables/mapped_file.hpp"
#include "storage/base/limits.hpp"
#include "storage/base/text.hpp"
#include "sync/sip4d/package_reader.hpp"

namespace xics {
namespace {

[[noreturn]] void refuse_format(std::string_view what) {
  fail(Errc::invalid,
       "{}. It must be a SIP4D-ZIP, GeoJSON, CSV, TSV, xlsx, shapefile, KML, KMZ, GeoPackage, GPX or GeoTIFF", what);
}

class SourceWithFile final : public Source {
 public:
  SourceWithFile(std::unique_ptr<TempFile> file, std::unique_ptr<Source> inner)
      : file_{std::move(file)}, inner_{std::move(inner)} {}
  [[nodiscard]] const SourceInfo& info() const override { return inner_->info(); }
  void read(const std::function<void(SourceRow&)>& visit) override { inner_->read(visit); }
  ByteSource open_attachment(const Blob& blob) override { return inner_->open_attachment(blob); }

 private:
  std::unique_ptr<TempFile> file_;
  std::unique_ptr<Source> inner_;
};

// A few are damage within text, which gets a message of its own.
bool has_binary_bytes(std::string_view text) {
  const auto count = std::ranges::count_if(text, [](unsigned char c) { return c < '\t' || (c > '\r' && c < 0x1A); });
  return 100 * count > std::ssize(text);
}

// What `encoding="…"` says, if the text is XML and has that.
std::string declared_encoding(std::string_view start) {
  const std::string_view declaration = start.starts_with("<?xml") ? start.substr(0, start.find("?>")) : "";
  const std::size_t key = declaration.find("encoding");
  const std::size_t open = declaration.find_first_of("\"'", key);
  if (open == std::string_view::npos) return {};
  return std::string{declaration.substr(open + 1, declaration.find(declaration[open], open + 1) - open - 1)};
}

std::unique_ptr<Source> open_markup(std::string_view text, const SourceOptions& options) {
  // The text is UTF-8 by now, whatever its declaration says.
  if (const std::size_t end = text.find("?>"); text.starts_with("<?xml") && end != SIZE_MAX)
    text.remove_prefix(end + 2);
  const std::string_view start = text.substr(0, 16 * limits::kib);
  const bool is_kml = start.find("<kml") != SIZE_MAX;
  if (!is_kml && start.find("<gpx") == SIZE_MAX) refuse_format("this is XML or HTML, but neither KML nor GPX");
  const TempFolder folder{options.temp_folder};
  const std::string name = is_kml ? "file.kml" : "file.gpx";
  const File copy = folder.create(name);
  copy.write(R"(<?xml version="1.0" encoding="UTF-8"?>)");
  copy.write(text);
  Spool spool = read_spool(
      options.helper.run(is_kml ? "read KML" : "read GPX", folder, {"read", is_kml ? "LIBKML" : "GPX", name}));
  for (const char* left_out : {"NetworkLink", "GroundOverlay"})
    if (text.find(fmt::format("<{}", left_out)) != SIZE_MAX)
      spool.warnings.push_back(fmt::format("its {} was not read: only placemarks are", left_out));
  // Folders, and waypoints beside tracks, are parts of one map.
  SourceOptions whole = options;
  if (whole.reading.sheet.empty()) whole.reading.sheet = "*";
  return open_table_source(choose_sheets(std::move(spool), whole), is_kml ? "KML" : "GPX", options);
}

std::unique_ptr<Source> open_decoded(std::unique_ptr<TempFile> file, const SourceOptions& options) {
  const auto mapped = std::make_shared<MappedFile>(*file);
  const std::string_view text = trimmed(mapped->bytes());
  if (text.empty()) fail(Errc::invalid, "the file is empty");
  if (text.starts_with('{')) {
    auto source = open_geojson_source(*file, options);
    return keeping_file(std::move(file), std::move(source));
  }
  if (text.starts_with('<') && text.find("</") != SIZE_MAX) return open_markup(text, options);
  if (text.starts_with('[') && text.ends_with(']')) refuse_format("this is JSON but not GeoJSON, which begins with {");
  if (const std::size_t brace = text.substr(0, limits::kib).find("\n{");
      brace != SIZE_MAX && text.substr(brace, 4 * limits::kib).find(R"("features")") != SIZE_MAX)
    fail(Errc::invalid, "it has {} before the GeoJSON begins; remove that", shown(trimmed(text.substr(0, brace))));
  if (const std::size_t zero = text.find('\0'); zero != SIZE_MAX)
    fail(Errc::invalid, "line {} has a zero byte, so the file is damaged",
         std::count(text.begin(), text.begin() + zero, '\n') + 1);
  const CsvDialect dialect = detect_dialect(mapped->bytes(), options.reading.delimiter);
  Sheet sheet{Sheet::Kind::text};
  sheet.scan = [mapped, dialect](const RecordVisitor& visit) { scan_csv(mapped->bytes(), dialect, visit); };
  return open_table_source({{std::move(sheet)}, {}}, dialect.delimiter == '\t' ? "TSV" : "CSV", options);
}

bool is_all_utf8(const File& file) {
  const std::uint64_t size = file.size();
  for (std::uint64_t offset = 0; offset < size;) {
    std::string piece = file.read_at(offset, limits::mib);
    // So that no character is split.
    if (const auto last = std::find_if(piece.rbegin(), piece.rend(), [](unsigned char c) { return c < 0x80; });
        offset + piece.size() < size && last != piece.rend())
      piece.erase(last.base(), piece.end());
    if (piece.empty() || !is_utf8(piece)) return false;
    offset += piece.size();
  }
  return true;
}

std::unique_ptr<Source> open_with_helper(const File& file, const SourceOptions& options, const char* driver,
                                         const char* name, const char* format) {
  const TempFolder folder{options.temp_folder};
  put_in_folder(file.source(), folder, name);
  Spool spool = read_spool(options.helper.run(fmt::format("read {} files", format), folder, {"read", driver, name}));
  return open_table_source(choose_sheets(std::move(spool), options), format, options);
}

std::vector<const ZipReader::Member*> members_ending(const ZipReader& zip, std::string_view endings) {
  std::vector<const ZipReader::Member*> found;
  for (const ZipReader::Member& member : zip.members()) {
    const std::string ending = ascii_lower(Path{member.name}.extension().string());
    const bool is_litter = Path{member.name}.filename().string().starts_with("._");
    if (!is_litter && std::ranges::count(split(endings, ' '), ending) > 0) found.push_back(&member);
  }
  return found;
}

}  // namespace

std::unique_ptr<Source> keeping_file(std::unique_ptr<TempFile> file, std::unique_ptr<Source> source) {
  return std::make_unique<SourceWithFile>(std::move(file), std::move(source));
}

void put_in_folder(const ByteSource& content, const TempFolder& folder, const std::string& name) {
  const File copy = folder.create(name);
  copy_stream(content, [&](std::string_view piece) { copy.write(piece); });
}

std::unique_ptr<Source> open_text(const File& file, const SourceOptions& options) {
  const std::string start = file.read_at(0, 4 * limits::kib);
  const std::string marked = marked_charset(start);
  if (marked.empty() && options.reading.encoding.empty() && has_binary_bytes(start))
    refuse_format("this is no format that xics reads");
  // The largest files are GeoJSON in UTF-8, which is read where it lies.
  const std::string_view unmarked = std::string_view{start}.substr(marked == utf8_charset ? 3 : 0);
  if ((marked.empty() || marked == utf8_charset) && options.reading.encoding.empty() &&
      trimmed(unmarked).starts_with('{')) {
    try {
      return open_geojson_source(file, options);
    } catch (const Error& error) {
      if (!error.is_bad_input() || is_all_utf8(file)) throw;
    }
  }
  std::string encoding = options.reading.encoding;
  // Editors save a file again without changing what it declares, so UTF-8 and UTF-16 are left to the bytes.
  if (const std::string declared = declared_encoding(start);
      encoding.empty() && !declared.empty() && !charset_named(declared).starts_with("UTF") && !is_all_utf8(file)) {
    if (charset_named(declared).empty())
      ask_for("encoding", "it says that it is in {}, which is not read. Save it as UTF-8, or give --encoding",
              shown(declared));
    encoding = declared;
  }
  auto plain = std::make_unique<TempFile>(options.temp_folder);
  decode_file(file, *plain, encoding);
  return open_decoded(std::move(plain), options);
}

std::unique_ptr<Source> open_geopackage(const File& file, const SourceOptions& options) {
  constexpr std::size_t application_id_at = 68;
  if (file.read_at(application_id_at, 2) != "GP") refuse_format("this is an SQLite database, but no GeoPackage");
  return open_with_helper(file, options, "GPKG", "file.gpkg", "GeoPackage");
}

std::unique_ptr<Source> open_workbook(const File& file, const SourceOptions& options) {
  return open_with_helper(file, options, "XLSX", "file.xlsx", "xlsx");
}

std::unique_ptr<Source> open_archive(const File& file, const SourceOptions& options) {
  const ZipReader zip{file};
  if (sip4d::is_package(zip)) return open_sip4d_source(file, options);
  if (zip.find("xl/workbook.xml") != nullptr) return open_workbook(file, options);
  if (zip.find("xl/workbook.bin") != nullptr || zip.find("content.xml") != nullptr)
    fail(Errc::invalid, "this kind of spreadsheet is not read. Save it as .xlsx or CSV");
  const std::string& wanted = options.reading.sheet;
  const auto shapefiles = members_ending(zip, ".shp");
  auto others = members_ending(zip, ".csv .tsv .xlsx .geojson .kml .kmz .gpkg .gpx .zip");
  if (others.empty()) others = members_ending(zip, ".json .txt");
  const auto named = std::find_if(others.begin(), others.end(), [&](const ZipReader::Member* member) {
    return label_key(Path{member->name}.filename().string()) == label_key(wanted);
  });
  if (!shapefiles.empty() && named == others.end()) return open_shapefiles(zip, shapefiles, options);
  if (others.empty())
    refuse_format(fmt::format("this ZIP is not a SIP4D-ZIP, since it has no {}, and holds no list or map either",
                              sip4d::meta_member));
  if (others.size() > 1 && named == others.end()) {
    std::vector<std::string> names;
    names.reserve(others.size());
    for (const ZipReader::Member* member : others) names.push_back(shown(Path{member->name}.filename().string()));
    ask_for("sheet", "the ZIP holds several files: {}. Choose one with --sheet NAME", joined(names, ", "));
  }
  // Its other members would say whether this is a drill, and what its list keys mean.
  if (std::ranges::any_of(zip.members(), [](const auto& each) { return each.name.ends_with("_columns.json"); }))
    fail(Errc::invalid, "this ZIP is not a whole SIP4D-ZIP: it has no {}", sip4d::meta_member);

  const ZipReader::Member& member = named != others.end() ? **named : *others[0];
  SourceOptions inner = options;
  if (named != others.end()) inner.reading.sheet.clear();
  if (member.name != "doc.kml") inner.name = Path{member.name}.filename().string();
  if (++inner.depth > 2) fail(Errc::invalid, "it is a ZIP within a ZIP within a ZIP. Unpack it first");
  auto unpacked = std::make_unique<TempFile>(options.temp_folder);
  copy_stream(zip.open(member), [&](std::string_view piece) { unpacked->write(piece); });
  auto source = open_as_written(*unpacked, inner);
  return keeping_file(std::move(unpacked), std::move(source));
}

}  // namespace xics
