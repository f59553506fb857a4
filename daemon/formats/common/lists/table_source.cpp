#include "daemon/formats/common/lists/table_source.hpp"

#include <algorithm>
#include <deque>
#include <set>

#include "daemon/formats/common/lists/column_type.hpp"
#include "daemon/formats/common/lists/sheet_layout.hpp"
#include "daemon/formats/common/places/coordinate_survey.hpp"
#include "daemon/formats/common/text/vocabulary.hpp"
#include "storage/base/limits.hpp"
#include "storage/base/text.hpp"
#include "storage/catalogue/written_value.hpp"

namespace xics {
namespace {

class TableSource final : public Source {
 public:
  TableSource(Spool spool, const TableFormat& format, const SourceOptions& options)
      : lists_unused_columns_{format.lists_unused_columns}, header_is_chosen_{options.reading.header_row != 0} {
    info_.format = format.title;
    info_.names = {Path{options.name}.stem().string()};
    if (spool.sheets.size() == 1 && spool.sheets[0].kind == Sheet::Kind::features && format.sheet_names_layer)
      info_.names.push_back(spool.sheets[0].name);
    info_.warnings = std::move(spool.warnings);
    info_.has_positions = false;
    for (Sheet& sheet : spool.sheets) {
      std::string prefix = spool.sheets.size() > 1 ? shown(sheet.name) + ", " : "";
      survey(parts_.emplace_back(std::move(sheet), std::move(prefix), options.reading));
    }
    for (std::size_t column = 0; column < types_.size(); ++column)
      info_.columns[column].type = types_[column].declared.value_or(types_[column].survey.type());
    if (has_unread_places_) typed_place_ = add_typed_place_column(info_);
  }

  [[nodiscard]] const SourceInfo& info() const override { return info_; }

  void read(const std::function<void(SourceRow&)>& visit) override {
    SourceRow row;
    for (const Part& part : parts_)
      part.layout.scan([&](Record& record) {
        row.place = [&] { return part.layout.place_of(record.number); };
        part.layout.read(record, row);
        row.cells.clear();
        for (const auto& [index, column] : part.columns)
          row.cells.push_back({column, part.layout.take_cell(record, index)});
        if (typed_place_) keep_typed_place(row, *typed_place_);
        visit_each_shape(row, visit);
      });
  }

 private:
  struct Part {
    Part(Sheet sheet, std::string prefix, const ReadOptions& options)
        : layout{std::move(sheet), std::move(prefix), options} {}
    SheetLayout layout;
    // From the sheet's columns to the source's.
    std::map<std::size_t, std::size_t> columns;
    std::set<std::size_t> warned_as_merged;
  };
  struct ColumnType {
    std::optional<FieldType> declared;
    ColumnTypeSurvey survey;
  };

  void survey_cell(Part& part, std::size_t index, const Value& value) {
    const std::size_t column = column_for(part, index);
    types_[column].survey.add(value);
    if (value.text() != nullptr) info_.columns[column].inner.add(*value.text());
    if (std::vector<std::string>& samples = info_.columns[column].samples; samples.size() < column_samples)
      samples.push_back(value.canonical().substr(0, limits::name_bytes));
  }

  std::size_t column_for(Part& part, std::size_t index) {
    if (const auto known = part.columns.find(index); known != part.columns.end()) return known->second;
    const std::string name = part.layout.name_of(index);
    const auto& stated = part.layout.sheet.columns;
    const auto declared = index < stated.size() ? stated[index].type : std::nullopt;
    const auto same = std::ranges::find(info_.columns, name, &SourceColumn::name);
    const auto column = static_cast<std::size_t>(same - info_.columns.begin());
    if (same == info_.columns.end()) {
      if (column >= limits::fields_per_layer)
        fail(Errc::too_large, "the file has more than {} columns", limits::fields_per_layer);
      const std::vector<std::string>& labels = part.layout.header.labels;
      info_.columns.push_back({.name = name,
                               .label = index < labels.size() ? labels[index] : "",
                               .identifies = index >= stated.size() || stated[index].identifies});
      types_.push_back({name == typed_place_column ? FieldType::text : declared, ColumnTypeSurvey{name}});
    }
    if (types_[column].declared != declared) types_[column].declared = FieldType::text;
    return part.columns[index] = column;
  }

  void account_for(const SheetLayout& layout, const Record& record, std::string_view why) {
    constexpr std::uint64_t most_listed = 20;
    std::vector<std::string> texts;
    for (const Value& each : record.cells)
      if (!is_blank(each)) texts.push_back(each.canonical());
    if (++skipped_ <= most_listed)
      info_.warnings.push_back(fmt::format("{} {}, and was not imported: {}", layout.place_of(record.number), why,
                                           shown(joined(texts, " "))));
    if (skipped_ == most_listed + 1) info_.warnings.emplace_back("more such rows were not imported");
  }

  // It may be the count of both rows together, or the height of each.
  void warn_of_merged_numbers(Part& part, const Record& record) {
    for (const std::size_t index : record.merged) {
      const std::string name = part.layout.name_of(index);
      if (part.layout.holds_values(index) && !names_text(name) && parse_written_number(folded_cell(record, index)) &&
          part.warned_as_merged.insert(index).second)
        info_.warnings.push_back(fmt::format(
            "a number in {} is merged over several rows, and was given to each, so a total counts it again (first: {})",
            shown(name), part.layout.place_of(record.number)));
    }
  }

  void warn_of_header(const SheetLayout& layout) {
    if (layout.header.known == 0 && !header_is_chosen_)
      info_.warnings.push_back(fmt::format(
          "no header was recognised, so {} was taken for the columns' names. If it is a row, add a header above it",
          layout.place_of(layout.header.rows[0].number)));
    for (const std::string& name : layout.header.names)
      if (const std::string first = name.ends_with("_2") ? name.substr(0, name.size() - 2) : "";
          header_words().place_names.has(label_key(first)))
        info_.warnings.push_back(fmt::format(
            "the header has {} twice, and each row became one feature. If these are two lists, put one below the other",
            shown(first)));
  }

  void survey(Part& part) {
    const SheetLayout& layout = part.layout;
    for (const Record& title : layout.header.titles) account_for(layout, title, "is above the header");
    for (std::size_t index = 0; index < layout.header.names.size(); ++index) {
      if (const PlaceRole role = layout.places.role_of(index); role != PlaceRole::none)
        info_.place_columns.emplace_back(layout.name_of(index), choice_for(role));
      if (layout.holds_values(index) && !layout.header.names[index].empty() && !lists_unused_columns_)
        column_for(part, index);
    }
    CoordinateSurvey coordinates;
    SourceRow row;
    layout.scan(
        [&](const Record& record) {
          layout.read(record, row);
          info_.rows += 1 + (row.unread_place ? 0 : row.other_shapes.size());
          has_unread_places_ = has_unread_places_ || row.unread_place;
          warn_of_merged_numbers(part, record);
          if (row.shape) coordinates.add(*row.shape);
          for (std::size_t index = 0; index < record.cells.size() && row.fault.empty(); ++index)
            if (!is_blank(record.cells[index]) && layout.holds_values(index))
              survey_cell(part, index, record.cells[index]);
        },
        [&](const Record& record, std::string_view why) { account_for(layout, record, why); });
    // Prose or program text can pass for a header, and importing nothing must not look like success.
    if (info_.rows == 0 && layout.sheet.kind == Sheet::Kind::text && layout.header.known == 0)
      ask_for("header_row", "as a list it has no rows, and no header that names a field; see --header-row");
    if (layout.sheet.kind != Sheet::Kind::features) warn_of_header(layout);
    coordinates.check(layout.crs, layout.places.are_x_and_y() || layout.sheet.kind == Sheet::Kind::features);
    describe_places(layout, coordinates);
  }

  void describe_places(const SheetLayout& layout, const CoordinateSurvey& coordinates) {
    const bool is_list = layout.sheet.kind != Sheet::Kind::features;
    info_.has_positions = info_.has_positions || layout.places.any() || !is_list;
    if (is_list && !layout.places.any() && info_.rows > 0)
      info_.warnings.emplace_back(
          "no column gives a position, so new rows are unplaced unless the atlas has their address; see --column");
    if (coordinates.placed == 0) return;
    if (layout.places.have_minutes_after_point())
      info_.warnings.emplace_back(
          "its header says degrees, minutes and seconds, so a number such as 38.1545 was read as 38°15′45″");
    if (!is_list && layout.crs.definition.empty())
      info_.warnings.emplace_back("it does not name its coordinate system, so WGS 84 degrees were assumed; see --crs");
    const std::string crs = layout.crs.needs_no_conversion() ? "" : layout.crs.definition;
    if (largest_ && crs != info_.crs)
      ask_for("sheet", "its layers are in different coordinate systems. Import each with --sheet NAME");
    info_.crs = crs;
    largest_ = std::max(largest_.value_or(ShapeType::point), coordinates.largest);
    info_.geometry = largest_ == ShapeType::point ? "point" : largest_ == ShapeType::line ? "line" : "polygon";
  }

  SourceInfo info_;
  std::deque<Part> parts_;
  std::vector<ColumnType> types_;
  std::optional<ShapeType> largest_;
  std::uint64_t skipped_ = 0;
  bool lists_unused_columns_;
  bool header_is_chosen_;
  bool has_unread_places_ = false;
  std::optional<std::size_t> typed_place_;
};

}  // namespace

std::unique_ptr<Source> open_table_source(Spool spool, const TableFormat& format, const SourceOptions& options) {
  return std::make_unique<TableSource>(std::move(spool), format, options);
}

}  // namespace xics
