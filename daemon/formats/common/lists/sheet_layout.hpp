#pragma once

#include "daemon/formats/common/lists/place_columns.hpp"
#include "daemon/formats/common/source.hpp"

namespace xics {

// What each column of one sheet is for, and so how a record becomes a row.
class SheetLayout {
 public:
  // `prefix` tells its rows from those of the file's other sheets.
  SheetLayout(Sheet sheet, std::string prefix, const ReadOptions& options);

  // Every record below the header that is an entry. The others are told to `skipped`, if it is set.
  void scan(const std::function<void(Record&)>& visit,
            const std::function<void(const Record&, std::string_view why)>& skipped = {}) const;

  // Whether the cells at this index become a field.
  [[nodiscard]] bool holds_values(std::size_t index) const;
  [[nodiscard]] std::string name_of(std::size_t index) const;
  // Fills in all but the cells. Numbers too large for degrees are left in its shape beside `unread_place`, since they
  // may show that the whole list is in metres.
  void read(const Record& record, SourceRow& row) const;
  // A value as it is stored.
  [[nodiscard]] Value take_cell(Record& record, std::size_t index) const;
  // "line 12", "row 12" or "feature 12".
  [[nodiscard]] std::string place_of(std::uint64_t number) const;

  const Sheet sheet;
  Header header;
  PlaceColumns places;
  Crs crs;

 private:
  void find_own_columns();
  void find_crs(const ReadOptions& options);
  void read_shape(const Record& record, SourceRow& row) const;

  std::string prefix_;
  bool keep_axes_;
  bool swap_axes_;
  std::optional<std::size_t> id_column_;
  std::optional<std::size_t> published_column_;
};

}  // namespace xics
