#include "daemon/atlas/population.hpp"

#include <algorithm>
#include <cmath>

#include "daemon/atlas/shares.hpp"
#include "storage/base/error.hpp"

namespace xics::atlas {
namespace {

// The squares that the mesh has for Japan, by the two halves of their code.
constexpr int first_row = 30;
constexpr int last_row = 68;
constexpr int first_column = 22;
constexpr int last_column = 53;
constexpr std::size_t kilometres_across = 80;
// An outline that follows a cell's edge, but for rounding, does not reach beyond it.
constexpr double negligible_share = 0.02;
constexpr double no_share = 1e-9;

Box box_of_square(int row, int column) { return {100.0 + column, row / 1.5, 101.0 + column, (row + 1) / 1.5}; }

// Sheets that may be added up: one census's for different prefectures, or else a single one.
using Edition = std::vector<MeshSheet>;

// A table whose year is not known is newer than those that are, if its number is higher.
int recency(const MeshSheet& sheet) {
  constexpr int past_known_tables = 1200;
  return sheet.year > 0 ? sheet.year : sheet.table >= past_known_tables ? 9999 : 0;
}

// The best first: the newest census, a whole square before parts of it, and then the finest cells.
std::vector<Edition> editions_of(std::vector<MeshSheet> sheets) {
  std::ranges::stable_sort(sheets, std::greater{}, [](const MeshSheet& sheet) {
    return std::tuple{recency(sheet), sheet.scope == MeshSheet::whole_square, sheet.scope > 0, sheet.level};
  });
  std::vector<Edition> editions;
  for (MeshSheet& sheet : sheets) {
    const bool adds_up = !editions.empty() && sheet.scope > 0 && editions.back()[0].scope > 0 &&
                         recency(editions.back()[0]) == recency(sheet);
    if (!adds_up) editions.emplace_back();
    if (std::ranges::count(editions.back(), sheet.scope, &MeshSheet::scope) == 0)
      editions.back().push_back(std::move(sheet));
  }
  return editions;
}

class Census {
 public:
  Census(Atlas& atlas, std::span<const Shape> polygons) : atlas_{atlas}, polygons_{polygons} {}

  Population count() {
    Box bounds;
    for (const Shape& shape : polygons_) bounds.extend(shape.bounds());
    const auto row_at = [](double lat) { return static_cast<int>(std::floor(lat * 1.5)); };
    const auto column_at = [](double lon) { return static_cast<int>(std::floor(lon)) - 100; };
    result_.covered = row_at(bounds.south) >= first_row && row_at(bounds.north) <= last_row &&
                      column_at(bounds.west) >= first_column && column_at(bounds.east) <= last_column;
    for (int row = std::max(first_row, row_at(bounds.south)); row <= std::min(last_row, row_at(bounds.north)); ++row)
      for (int column = std::max(first_column, column_at(bounds.west));
           column <= std::min(last_column, column_at(bounds.east)); ++column)
        add_square(100 * row + column, box_of_square(row, column));
    result_.covered = result_.covered && !result_.years.empty();
    if (result_.covered || total_.people >= 0.5) {
      result_.people = std::llround(total_.people);
      result_.households = std::llround(total_.households);
    }
    return result_;
  }

 private:
  struct Tally {
    double people = 0;
    double households = 0;
    bool covers = false;
    // Whether it speaks for any of the area.
    bool reaches = false;
    int year = 0;
  };

  const std::vector<double>& shares(int level) {
    std::vector<double>& known = shares_[static_cast<std::size_t>(level)];
    if (known.empty()) known = covered_shares(polygons_, square_, kilometres_across << static_cast<unsigned>(level));
    return known;
  }

  const std::vector<Shape>& boundaries_of(int prefecture) {
    const auto [known, is_new] = prefectures_.try_emplace(prefecture);
    if (is_new)
      for (Outline& each : atlas_.outlines("municipality", fmt::format("{:02}", prefecture)))
        known->second.push_back(std::move(each.shape));
    return known->second;
  }

  // A file lists only the cells where someone lives. Any other is empty if the file is of the whole square, or the cell
  // is in the file's prefecture.
  [[nodiscard]] std::vector<bool> cells_known_to(const Edition& edition) {
    std::vector<bool> known(kilometres_across * kilometres_across);
    for (const MeshSheet& sheet : edition) {
      if (sheet.scope == MeshSheet::whole_square) known.assign(known.size(), true);
      const auto level = static_cast<unsigned>(sheet.level);
      for (const MeshSheet::Cell& cell : sheet.cells)
        known[(cell.index / sheet.side() >> level) * kilometres_across + (cell.index % sheet.side() >> level)] = true;
      if (sheet.scope <= 0) continue;
      const std::vector<double> inside = covered_shares(boundaries_of(sheet.scope), square_, kilometres_across);
      for (std::size_t index = 0; index < known.size(); ++index)
        known[index] = known[index] || inside[index] > no_share;
    }
    return known;
  }

  Tally tally_of(const Edition& edition) {
    Tally tally;
    for (const MeshSheet& sheet : edition) {
      tally.year = sheet.year;
      const std::vector<double>& within = shares(sheet.level);
      for (const MeshSheet::Cell& cell : sheet.cells) {
        tally.people += within[cell.index] * cell.people;
        tally.households += within[cell.index] * cell.households;
      }
    }
    const std::vector<bool> known = cells_known_to(edition);
    const std::vector<double>& within = shares(0);
    double missing = 0;
    double most_missing = 0;
    for (std::size_t index = 0; index < known.size(); ++index) {
      if (within[index] <= no_share) continue;
      tally.reaches = tally.reaches || known[index];
      missing += known[index] ? 0 : within[index];
      most_missing = std::max(most_missing, known[index] ? 0 : within[index]);
    }
    tally.covers = most_missing <= negligible_share && missing <= negligible_share * area_in_cells_;
    return tally;
  }

  void add_square(int square, const Box& box) {
    std::vector<MeshSheet> sheets;
    for (const Volume& volume : atlas_.index().volumes)
      if (std::ranges::count(volume.squares, square) > 0)
        atlas_.read(volume, [&](AtlasFile& file) { std::ranges::move(file.mesh(square), std::back_inserter(sheets)); });
    if (sheets.empty() && !result_.covered) return;
    square_ = box;
    shares_ = {};
    // Censuses are never mixed within a square. An older one is used where only it covers the area.
    std::optional<Tally> chosen;
    for (const Edition& edition : editions_of(std::move(sheets))) {
      const Tally tally = tally_of(edition);
      if (tally.reaches && (!chosen || tally.covers)) chosen = tally;
      if (tally.covers) break;
    }
    if (!chosen) chosen = tally_of({});
    total_.people += chosen->people;
    total_.households += chosen->households;
    result_.covered = result_.covered && chosen->covers;
    if (chosen->reaches) result_.years.insert(chosen->year);
  }

  Atlas& atlas_;
  std::span<const Shape> polygons_;
  // A cell of 1 km is 1/80 by 1/120 of a degree.
  double area_in_cells_ = area_of(polygons_) * 80 * 120;
  Box square_;
  std::array<std::vector<double>, MeshSheet::finest_level + 1> shares_;
  std::map<int, std::vector<Shape>> prefectures_;
  Tally total_;
  Population result_;
};

}  // namespace

Population population_within(Atlas& atlas, std::span<const Shape> polygons) { return Census{atlas, polygons}.count(); }

}  // namespace xics::atlas
