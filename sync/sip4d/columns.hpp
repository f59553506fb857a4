#pragma once

#include <set>
#include <unordered_map>

#include "storage/catalogue/layer.hpp"
#include "sync/sip4d/format.hpp"

namespace xics::sip4d {

// The columns that a set of features needs. Survey them all first: a value that does not fit its field widens the
// column.
class Columns {
 public:
  struct Options {
    // Only the cells that the features have, instead of every field.
    bool thin = false;
    // Attachments and acknowledgements. Between nodes they are in the revisions instead.
    bool list_items = false;
  };
  Columns(const Layer& layer, Options options);

  void survey(const Feature& feature);

  [[nodiscard]] std::string to_json(std::string_view code) const;
  // One GeoJSON Feature. One with no geometry gets a stand-in point, and is marked.
  void append(std::string& out, const Feature& feature);
  // Whether a reader gets this value back with its kind.
  [[nodiscard]] static bool carries_exactly(std::optional<ColumnType> type, const Value& value);
  [[nodiscard]] std::optional<ColumnType> type_of(const std::string& cell_name) const;

 private:
  struct Column {
    std::string cell_name;
    std::string name;
    std::string label;
    ColumnType type;
    std::vector<std::string> keys{};
    bool shown = true;

    // `,"name":` and `,"name_update":`.
    std::string value_key{};
    std::string stamp_key{};
    // Where its cell was in the last feature.
    std::size_t hint = 0;
  };
  Column& add(std::string_view cell_name, std::string label, ColumnType type);
  Column& add_defined(const std::string& cell_name, const Value& first_value);
  static void widen(Column& column, const Value& value);
  void append_stamp(std::string& out, const Cell* cell);

  const Layer& layer_;
  Options options_;
  std::vector<Column> columns_;
  std::unordered_map<std::string, std::size_t> by_cell_;
  bool any_unplaced_ = false;
  bool any_list_item_ = false;
  std::vector<const Cell*> cells_;
  // The column of each cell of the last feature surveyed.
  std::vector<std::size_t> last_surveyed_;
  Stamp last_stamp_ = 0;
  std::string last_stamp_json_;
};

}  // namespace xics::sip4d
