#include <algorithm>

#include "daemon/formats/common/adjusted_source.hpp"
#include "daemon/formats/common/places/crs.hpp"
#include "daemon/formats/common/places/position.hpp"
#include "daemon/formats/common/places/shapes.hpp"
#include "storage/base/error.hpp"
#include "storage/base/text.hpp"

namespace xics {
namespace {

// In the file's own system, north first.
std::optional<Position> corrected_position(const std::string& typed, const Crs& crs) {
  std::string text{trimmed(width_folded(typed))};
  if (crs.is_in_degrees()) {
    const auto position = parse_angle_pair(text, true);
    return position ? (is_on_earth(*position) ? position : std::nullopt) : parse_mgrs(text);
  }
  std::ranges::replace(text, ',', ' ');
  const auto numbers = numbers_in(text);
  return numbers && numbers->size() == 2 ? std::optional{Position{numbers->back(), numbers->front()}} : std::nullopt;
}

class CorrectedSource final : public Source {
 public:
  CorrectedSource(std::unique_ptr<Source> inner, CellCorrections corrections)
      : inner_{std::move(inner)}, info_{inner_->info()}, corrections_{std::move(corrections)} {
    for (const auto& [place, cells] : corrections_)
      for (const auto& [column, text] : cells) {
        if (column != position_cell && !column_named(column))
          ask_for("cells", "the file has no column {} to correct", shown(column));
        info_.has_positions = info_.has_positions || column == position_cell;
      }
  }

  [[nodiscard]] const SourceInfo& info() const override { return info_; }
  ByteSource open_attachment(const Blob& blob) override { return inner_->open_attachment(blob); }

  void read(const std::function<void(SourceRow&)>& visit) override {
    inner_->read([&](SourceRow& row) {
      if (const auto cells = corrections_.find(row.place()); cells != corrections_.end())
        for (const auto& [column, text] : cells->second) correct(row, column, text);
      visit(row);
    });
  }

  [[nodiscard]] std::optional<std::size_t> column_named(std::string_view name) const {
    const auto found = std::ranges::find(info_.columns, name, &SourceColumn::name);
    return found != info_.columns.end() ? std::optional{static_cast<std::size_t>(found - info_.columns.begin())}
                                        : std::nullopt;
  }

 private:
  void set(SourceRow& row, std::string_view name, Value value) const {
    const auto column = column_named(name);
    if (!column) return;
    const auto cell = std::ranges::find(row.cells, *column, &SourceRow::Cell::column);
    (cell != row.cells.end() ? *cell : row.cells.emplace_back(SourceRow::Cell{*column, {}})).value = std::move(value);
  }

  // A correction that cannot be read is kept as words too, and so is offered for correction again.
  void correct(SourceRow& row, const std::string& column, const std::string& text) const {
    if (column != position_cell) return set(row, column, text.empty() ? Value{} : Value{text});
    const auto position = corrected_position(text, Crs{info_.crs});
    const bool is_unread = !position && !trimmed(text).empty();
    row.shape = position ? std::optional{Shape::point(*position)} : std::nullopt;
    row.unread_place.reset();
    if (is_unread)
      row.unread_place = SourceRow::UnreadPlace{text, fmt::format("{} is no latitude and longitude", shown(text))};
    set(row, typed_place_column, is_unread ? Value{text} : Value{});
    if (position) std::erase(row.mended, had_no_position);
  }

  std::unique_ptr<Source> inner_;
  SourceInfo info_;
  CellCorrections corrections_;
};

}  // namespace

std::unique_ptr<Source> with_corrected_cells(std::unique_ptr<Source> source, const CellCorrections& corrections) {
  if (corrections.empty()) return source;
  auto corrected = std::make_unique<CorrectedSource>(std::move(source), corrections);
  const auto typed_place = corrected->column_named(typed_place_column);
  bool has_typed_place = false;
  CellCorrections unused = corrections;
  corrected->read([&](SourceRow& row) {
    unused.erase(row.place());
    for (const SourceRow::Cell& each : row.cells)
      has_typed_place = has_typed_place || (each.column == typed_place && !each.value.canonical().empty());
  });
  if (!unused.empty()) ask_for("cells", "the file has no row {} to correct", shown(unused.begin()->first));
  if (!typed_place || has_typed_place) return corrected;
  return without_ignored_columns(std::move(corrected), {{std::string{typed_place_column}, std::string{ignore_column}}});
}

}  // namespace xics
