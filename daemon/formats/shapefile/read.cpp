#include <algorithm>
#include <nlohmann/json.hpp>

#include "daemon/formats/common/lists/table_source.hpp"
#include "daemon/formats/common/text/encoding.hpp"
#include "daemon/formats/shapefile/parts.hpp"
#include "daemon/formats/shapefile/shapefile.hpp"
#include "storage/base/charset.hpp"
#include "storage/base/json.hpp"
#include "storage/base/limits.hpp"
#include "storage/base/text.hpp"

namespace xics::shapefile {
namespace {

constexpr auto shapefile_endings = std::to_array<std::string_view>({".shp", ".shx", ".dbf", ".prj", ".cpg"});

const ZipReader::Member* member_beside(const ZipReader& zip, const ZipReader::Member& shp, const std::string& name) {
  const std::string wanted = ascii_lower(Path{shp.name}.replace_filename(name).string());
  for (const ZipReader::Member& member : zip.members())
    if (ascii_lower(member.name) == wanted) return &member;
  return nullptr;
}

// Returns the character set that the .cpg file or the DBF's header names, if any.
std::string unpack_shapefile(const ZipReader& zip, const ZipReader::Member& shp, const TempFolder& folder,
                             const std::string& as) {
  const std::string stem = Path{shp.name}.stem().string();
  std::string charset;
  for (const std::string_view ending : shapefile_endings) {
    const std::string name = stem + std::string{ending};
    const ZipReader::Member* member = member_beside(zip, shp, name);
    if (member == nullptr && (ending == ".dbf" || ending == ".shx"))
      fail(Errc::invalid, "{} is missing. A shapefile needs its .shp, .shx and .dbf, and its .prj if it has one",
           shown(name));
    if (member != nullptr && ending == ".cpg") charset = charset_named(zip.read(*member, limits::kib));
    if (member != nullptr && ending != ".cpg") folder.put(as + std::string{ending}, zip.open(*member));
  }
  const std::string header = File::open(folder.path() / (as + ".dbf")).read_at(0, 32);
  const std::uint64_t index_bytes = std::filesystem::file_size(folder.path() / (as + ".shx"));
  // GDAL would pair what it can, and say nothing.
  constexpr std::uint64_t index_header = 100;
  if (header.size() < 32 || index_header + 8ULL * ByteReader{header.substr(4)}.fixed<std::uint32_t>() != index_bytes)
    fail(Errc::invalid, "{} has not as many shapes as its .dbf has rows, so its files are damaged or of two versions",
         shown(shp.name));
  constexpr std::size_t language_at = 29;
  return charset.empty() && (header[language_at] == 0x13 || header[language_at] == 0x7B) ? cp932_charset : charset;
}

std::string charset_of_sheet(const Sheet& sheet, const std::string& declared) {
  constexpr std::size_t enough = 20'000;
  std::vector<std::string> pieces;
  const auto consider = [&](const std::string& text) {
    if (std::any_of(text.begin(), text.end(), [](unsigned char c) { return c >= 0x80; })) pieces.push_back(text);
  };
  for (const SheetColumn& column : sheet.columns) consider(column.name);
  sheet.scan([&](const Record& record) {
    for (const Value& cell : record.cells)
      if (cell.text() != nullptr) consider(*cell.text());
    return pieces.size() < enough;
  });
  return detect_charset(pieces, declared);
}

// A DBF cuts names and values at a number of bytes, often within a character. That half is dropped.
void decode_sheet(Sheet& sheet, const std::string& charset) {
  const auto decoder = std::make_shared<Decoder>(charset);
  for (SheetColumn& column : sheet.columns) {
    const std::string raw = std::exchange(column.name, {});
    if (std::string_view rest = raw; decoder->decode(rest, column.name) == Decoder::Stop::at_bad_byte)
      ask_for("encoding", "the name of a column is not {}; give --encoding", charset);
  }
  sheet.scan = [decoder, charset, scan = std::move(sheet.scan)](const RecordVisitor& visit) {
    scan([&](Record& record) {
      for (Value& cell : record.cells) {
        if (cell.text() == nullptr) continue;
        std::string text;
        if (std::string_view rest = *cell.text(); decoder->decode(rest, text) == Decoder::Stop::at_bad_byte)
          record.fault = fmt::format("its text after {} is not {}; see --encoding", shown(text), charset);
        cell = std::move(text);
      }
      return visit(record);
    });
  };
}

// Undoes what an export did to fit a DBF: short names, and long text spread over columns that follow one another.
void restore_columns(Sheet& sheet, const Json& names) {
  std::vector<std::size_t> places;
  for (SheetColumn& column : std::exchange(sheet.columns, {})) {
    if (const std::string whole = text_or_empty(names, column.name); !whole.empty()) column.name = whole;
    if (sheet.columns.empty() || sheet.columns.back().name != column.name) sheet.columns.push_back(column);
    places.push_back(sheet.columns.size() - 1);
  }
  sheet.scan = [places, scan = std::move(sheet.scan)](const RecordVisitor& visit) {
    scan([&](Record& record) {
      std::vector<Value> pieces = std::exchange(record.cells, {});
      for (std::size_t index = 0; index < std::min(pieces.size(), places.size()); ++index)
        if (places[index] == record.cells.size())
          record.cells.push_back(std::move(pieces[index]));
        else if (!pieces[index].is_null())
          record.cells.back() = record.cells.back().canonical() + pieces[index].canonical();
      return visit(record);
    });
  };
}

void warn_of_other_files(const Input& input, const SourceOptions& options, Spool& spool) {
  const bool has_chosen = !options.reading.sheet.empty() && options.reading.sheet != "*";
  if (has_chosen || input.whole_files.empty()) return;
  std::vector<std::string> names = short_names_of(input.whole_files, &Path::filename);
  for (std::string& name : names) name = shown(name);
  spool.warnings.push_back(fmt::format(
      "only the shapefile in the ZIP was read, and not {}; --sheet NAME chooses another file", joined(names, ", ")));
}

std::unique_ptr<Source> open_shapefiles(const Input& input, const std::vector<const ZipReader::Member*>& members,
                                        const SourceOptions& options) {
  const ZipReader& zip = *input.zip;
  const TempFolder folder{options.temp_folder};
  std::vector<std::string> command{"read", "ESRI Shapefile"};
  std::vector<std::string> declared;
  for (const ZipReader::Member* shp : members) {
    const std::string as = fmt::format("file{}", declared.size());
    declared.push_back(unpack_shapefile(zip, *shp, folder, as));
    command.push_back(as + ".shp");
  }
  Spool spool = read_spool(options.helper.run("read a shapefile", folder, command));
  if (spool.sheets.size() != members.size()) fail(Errc::invalid, "a shapefile in it is damaged");
  const std::vector<std::string> sheet_names = short_names_of(members, &Path::stem);
  for (std::size_t index = 0; index < members.size(); ++index) {
    Sheet& sheet = spool.sheets[index];
    sheet.name = sheet_names[index];
    const std::string& chosen = options.reading.encoding;
    decode_sheet(sheet, chosen.empty() ? charset_of_sheet(sheet, declared[index]) : chosen_charset(chosen));
    if (const auto* names = member_beside(zip, *members[index], std::string{column_names_member})) {
      const Json json = parse_json(zip.read(*names, limits::mib), column_names_member);
      if (!json.is_object() || json.value("version", Json{}) != 1)
        fail(Errc::newer_version, "{} was written by a newer xics. Upgrade this program", column_names_member);
      restore_columns(sheet, json.value("columns", Json::object()));
    }
  }
  warn_of_other_files(input, options, spool);
  return open_table_source(choose_sheets(std::move(spool), options), {"Shapefile"}, options);
}

}  // namespace

std::unique_ptr<Source> read_source(const Input& input, const SourceOptions& options) {
  using namespace std::string_view_literals;
  if (input.kind == Input::Kind::bytes &&
      (input.content.starts_with("\0\0\x27\x0A"sv) || ascii_lower(Path{options.name}.extension().string()) == ".dbf"))
    fail(Errc::invalid,
         "this is one part of a shapefile. Give its .shp, .shx, .dbf and .prj together, or a ZIP of them");
  if (input.kind != Input::Kind::zip || input.member_is_chosen) return nullptr;
  const auto members = members_ending(*input.zip, ".shp");
  return members.empty() ? nullptr : open_shapefiles(input, members, options);
}

}  // namespace xics::shapefile
