
#include <algorithm>
#include <nlohmann/json.hpp>

#include "daemon/formats/common/flat_layer.hpp"
#include "daemon/formats/common/helper_export.hpp"
#include "daemon/formats/common/lists/table_source.hpp"
#include "daemon/formats/shapefile/parts.hpp"
#include "daemon/formats/shapefile/shapefile.hpp"
#include "storage/base/json.hpp"
#include "storage/base/text.hpp"

namespace xics::shapefile {
namespace {

// The most that fits in `bytes` without splitting a character.
std::size_t whole_characters(std::string_view text, std::size_t bytes) {
  if (bytes >= text.size()) return text.size();
  while (bytes > 0 && (static_cast<unsigned char>(text[bytes]) & 0xC0) == 0x80) --bytes;
  return bytes;
}

// A DBF has names of 10 bytes and values of 254. Longer text goes on in further columns, so that none is cut off.
class DbfColumns {
 public:
  explicit DbfColumns(const FlatLayer& flat) {
    constexpr std::size_t most_columns = 255;
    for (const FlatLayer::Column& column : flat.columns) {
      const bool is_text = kind_of(column.type) == Value::Kind::text && column.type != FieldType::date;
      pieces_.push_back(column.longest <= value_bytes ? 1 : column.longest / least_piece + 1);
      if (columns.size() + pieces_.back() > most_columns)
        fail(Errc::too_large, "a shapefile's {} columns of {} bytes have no room for {}; export it as gpkg",
             most_columns, value_bytes, shown(column.name));
      for (std::size_t piece = 0; piece < pieces_.back(); ++piece)
        columns.push_back({short_name(column.name), is_text ? FieldType::text : column.type});
    }
  }

  [[nodiscard]] std::vector<Value> spread(std::vector<Value> cells) const {
    std::vector<Value> spread;
    for (std::size_t index = 0; index < cells.size(); ++index) {
      if (pieces_[index] == 1) {
        spread.push_back(std::move(cells[index]));
        continue;
      }
      std::string rest = cells[index].canonical();
      for (std::size_t piece = 0; piece < pieces_[index]; ++piece) {
        std::size_t size = whole_characters(rest, value_bytes);
        // Readers drop the spaces at either end of a value.
        while (size < rest.size() && size > least_piece + 3 && (rest[size] == ' ' || rest[size - 1] == ' '))
          size = whole_characters(rest, size - 1);
        spread.emplace_back(rest.substr(0, size));
        rest.erase(0, size);
      }
    }
    return spread;
  }

  std::vector<SheetColumn> columns;
  Json whole_names = Json::object();

 private:
  static constexpr std::size_t value_bytes = 254;
  static constexpr std::size_t least_piece = 230;

  std::string short_name(const std::string& whole) {
    constexpr std::size_t name_bytes = 10;
    std::string plain = whole;
    std::ranges::replace_if(
        plain, [](unsigned char c) { return c < 0x80 && std::isalnum(c) == 0; }, '_');
    for (int number = 1;; ++number) {
      const std::string suffix = number == 1 ? "" : std::to_string(number);
      std::string name = plain.substr(0, whole_characters(plain, name_bytes - suffix.size())) + suffix;
      if (!taken_.insert(ascii_lower(name)).second) continue;
      whole_names[name] = whole;
      return name;
    }
  }

  std::vector<std::size_t> pieces_;
  std::set<std::string> taken_;
};

}  // namespace

void write_layer(const Selection& selection, const TempFile& file) {
  const FlatLayer flat{selection};
  const DbfColumns dbf{flat};
  std::set<int> kinds;
  for (const ShapeType type : flat.shapes) kinds.insert(shapefile_kind(type));
  if (kinds.empty()) kinds.insert(shapefile_kind(ShapeType::point));
  HelperExport output{selection};
  for (const int kind : kinds) {
    const std::string ending = kinds.size() > 1 ? '_' + ascii_lower(geojson_name(static_cast<ShapeType>(kind))) : "";
    output.spool.begin({Sheet::Kind::features, selection.layer.id + ending, {}, dbf.columns});
    std::uint64_t number = 0;
    selection.scan([&](const Feature& feature) {
      if (kind == (feature.geometry() != nullptr ? shapefile_kind(feature.geometry()->type()) : *kinds.begin()))
        output.spool.add({++number, dbf.spread(flat.cells_of(feature)), wkb_of(feature)});
    });
  }
  const std::filesystem::directory_iterator written{output.write("ESRI Shapefile", "out")};
  ZipWriter zip;
  for (const Path& part : std::set<Path>{begin(written), end(written)})
    zip.add_file(part.filename().string(), part, ZipWriter::Packing::deflated);
  zip.add(std::string{column_names_member}, json_text({{"version", 1}, {"columns", dbf.whole_names}}, 2),
          ZipWriter::Packing::deflated);
  zip.write_to(file.path());
}

}  // namespace xics::shapefile
