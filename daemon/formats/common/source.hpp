#pragma once

#include <map>
#include <memory>

#include "daemon/formats/common/column_choices.hpp"
#include "daemon/formats/common/helper.hpp"
#include "daemon/formats/common/text/inner_values.hpp"
#include "storage/base/file.hpp"
#include "storage/catalogue/layer.hpp"
#include "storage/model/attachment.hpp"
#include "storage/model/foreign_feature.hpp"

// A file to import, seen as columns and rows, whatever its format.
namespace xics {

struct SourceColumn {
  std::string name;
  std::string label{};
  // SIP4D's name for what the column means.
  std::string connid{};
  // One that all of its values fit, for when it becomes a new field.
  FieldType type = FieldType::text;
  std::vector<std::string> choices{};
  // Its first few values, as text.
  std::vector<std::string> samples{};
  // False for one that has no part in telling rows apart by their content.
  bool identifies = true;
  // Of all its values.
  InnerValues inner{};
};
constexpr std::size_t column_samples = 12;

// The column that a reader adds for positions that it cannot read, so that their words are kept.
constexpr std::string_view typed_place_column = "位置の記載";
constexpr std::string_view had_no_position = "had no position, and can be found under unplaced";

struct SourceInfo {
  // "CSV", "GeoJSON".
  std::string format;
  // What might name a layer, best first: a title, a file's name.
  std::vector<std::string> names;
  // Set when the file says which layer it is.
  std::string layer_id;
  std::string code;
  std::string category;
  std::optional<Mode> mode;
  // True for a format that should say its mode, so that it is not guessed.
  bool needs_mode = false;
  std::string author;
  std::optional<Stamp> date;
  std::vector<SourceColumn> columns;
  // A column that tells rows apart by the format's own convention, and among whose rows it does.
  std::optional<std::size_t> key_column;
  std::string key_scope;
  // "point", "line", "polygon" or "none".
  std::string geometry = "none";
  // False for a list that says nothing of places, and so must not clear any.
  bool has_positions = true;
  // The columns that became the shape, each with its role: "@lat".
  std::vector<std::pair<std::string, std::string>> place_columns;
  // The system that the shapes are in. Empty for WGS 84, as it always is after open_source.
  std::string crs;
  std::uint64_t rows = 0;
  std::vector<std::string> warnings;
};

struct SourceRow {
  struct Cell {
    std::size_t column;
    Value value;
    std::optional<Stamp> stamp{};
  };
  // "feature 12 (line 340)", made only for a message.
  std::function<std::string()> place;
  std::optional<Uuid> id;
  std::vector<Cell> cells;
  std::optional<Shape> shape;
  std::optional<Stamp> shape_stamp;
  // Set when the row has no shape because its position could not be read.
  struct UnreadPlace {
    std::string words;
    std::string cause;
  };
  std::optional<UnreadPlace> unread_place;
  // The other kinds in a shape that mixes them, until visit_each_shape makes each a `piece`.
  std::vector<Shape> other_shapes;
  std::optional<ShapeType> piece;
  // The deletion, the publish flag and list items.
  std::vector<ForeignFeature::Cell> other_cells;
  // What the reader changed, in words that follow a count of rows: "had an altitude, which was dropped".
  std::vector<std::string_view> mended;
  // Not empty when the row cannot be used.
  std::string fault;
};

// For a shape in degrees. Japan's longitudes are no latitudes, so one that lies there only when swapped was meant so.
void put_swapped_axes_right(SourceRow& row);
// For a shape in degrees. A point that is not on the earth was mistyped, and becomes the row's unread place.
void doubt_point_off_earth(SourceRow& row);
// The index of typed_place_column, which is added if the file has none.
std::size_t add_typed_place_column(SourceInfo& info);
// Gives the row a cell in that column. With an unread place, the cell takes its words and the row loses its shapes.
void keep_typed_place(SourceRow& row, std::size_t column);
// Visits the row, and then a copy of it for each of its other shapes.
void visit_each_shape(SourceRow& row, const std::function<void(SourceRow&)>& visit);

// Making one reads the whole file once, so a file that is cut short is refused before anything is written.
class Source {
 public:
  virtual ~Source() = default;
  [[nodiscard]] virtual const SourceInfo& info() const = 0;
  virtual void read(const std::function<void(SourceRow&)>& visit) = 0;
  // The content of an attachment, if the file carries it.
  virtual ByteSource open_attachment(const Blob& /*blob*/) { return {}; }
};

// What a person has typed in place of some cells: by the row's place, "line 12", and then by the column's name.
using CellCorrections = std::map<std::string, std::map<std::string, std::string>>;
// In place of a column's name, for the row's whole position.
constexpr std::string_view position_cell = "@latlon";

// What settles a file that can be read in two ways. Each is as the flag of its name, and empty or 0 when not given.
struct ReadOptions {
  std::string encoding{};
  std::string delimiter{};
  std::uint64_t header_row = 0;
  std::string sheet{};
  std::string crs{};
  std::string axes{};
  ColumnChoices columns{};
  CellCorrections cells{};
};

struct SourceOptions {
  // As the user knows the file.
  std::string name;
  Path temp_folder;
  Stamp zone_offset = japan_offset;
  ReadOptions reading{};
  Helper helper{};
  // How many archives it is within.
  int depth = 0;
};

}  // namespace xics
