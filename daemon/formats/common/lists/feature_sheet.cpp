#include "daemon/formats/common/lists/feature_sheet.hpp"

#include "daemon/formats/common/places/shapes.hpp"
#include "storage/base/limits.hpp"
#include "storage/base/text.hpp"

namespace xics {

FeatureSheet::FeatureSheet(std::string name, const Path& temp_folder) : file_{temp_folder} {
  spool_.begin({Sheet::Kind::features, std::move(name)});
}

std::size_t FeatureSheet::index_of(std::string_view column) {
  if (const auto known = indexes_.find(column); known != indexes_.end()) return known->second;
  // Some that are declared are never used.
  if (columns_.size() == 2 * limits::fields_per_layer)
    fail(Errc::too_large, "the file has more than {} columns", limits::fields_per_layer);
  columns_.push_back({std::string{column}});
  return indexes_.emplace(column, columns_.size() - 1).first->second;
}

void FeatureSheet::declare(const SheetColumn& column) {
  SheetColumn& known = columns_[index_of(column.name)];
  if (!known.type) known.type = column.type;
  if (known.label.empty() && column.label != column.name) known.label = column.label;
  known.identifies = known.identifies && column.identifies;
}

const std::string* FeatureSheet::value_of(std::string_view column) const {
  const auto known = indexes_.find(column);
  return known != indexes_.end() && known->second < record_.cells.size() ? record_.cells[known->second].text()
                                                                         : nullptr;
}

void FeatureSheet::put(std::string_view column, std::string_view text) {
  if (text.empty()) return;
  std::string name{column};
  for (int suffix = 2; const std::string* held = value_of(name); ++suffix) {
    if (*held == text) return;
    name = fmt::format("{}_{}", column, suffix);
  }
  const std::size_t index = index_of(name);
  if (index >= record_.cells.size()) record_.cells.resize(index + 1);
  record_.cells[index] = text;
}

void FeatureSheet::end_feature(const std::vector<Shape>& shapes) {
  record_.wkb = unchecked_wkb(shapes);
  spool_.add(record_);
  record_.cells.clear();
  ++record_.number;
}

Sheet FeatureSheet::finish() {
  spool_.finish();
  Sheet sheet = std::move(read_spool(file_).sheets.at(0));
  sheet.columns = std::move(columns_);
  return sheet;
}

void FileWarnings::add(std::string warning) {
  constexpr std::size_t most_listed = 200;
  if (said_.contains(warning)) return;
  has_more_ = warnings_.size() == most_listed;
  if (!has_more_) warnings_.push_back(*said_.insert(std::move(warning)).first);
}

void FileWarnings::add_stray_words(std::string_view text) {
  if (!trimmed(text).empty()) add(fmt::format("{} belongs to no feature, and was not imported", shown(trimmed(text))));
}

std::vector<std::string> FileWarnings::all() const {
  std::vector<std::string> all = warnings_;
  if (has_more_) all.emplace_back("more of the file was not imported");
  return all;
}

}  // namespace xics
