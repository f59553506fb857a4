#include <algorithm>

#include "daemon/formats/common/adjusted_source.hpp"
#include "storage/base/error.hpp"
#include "storage/base/text.hpp"

namespace xics {
namespace {

class NarrowedSource final : public Source {
 public:
  NarrowedSource(std::unique_ptr<Source> inner, const ColumnChoices& choices)
      : inner_{std::move(inner)}, info_{inner_->info()} {
    for (SourceColumn& column : std::exchange(info_.columns, {})) {
      const std::string* choice = choice_of(choices, column.name);
      const bool ignored = choice != nullptr && *choice == ignore_column;
      kept_as_.push_back(ignored ? std::nullopt : std::optional{info_.columns.size()});
      if (!ignored) info_.columns.push_back(std::move(column));
    }
    if (info_.key_column) info_.key_column = kept_as_[*info_.key_column];
  }

  [[nodiscard]] const SourceInfo& info() const override { return info_; }
  ByteSource open_attachment(const Blob& blob) override { return inner_->open_attachment(blob); }

  void read(const std::function<void(SourceRow&)>& visit) override {
    inner_->read([&](SourceRow& row) {
      std::erase_if(row.cells, [&](const SourceRow::Cell& each) { return !kept_as_[each.column]; });
      for (SourceRow::Cell& each : row.cells) each.column = *kept_as_[each.column];
      visit(row);
    });
  }

 private:
  std::unique_ptr<Source> inner_;
  SourceInfo info_;
  std::vector<std::optional<std::size_t>> kept_as_;
};

}  // namespace

std::unique_ptr<Source> without_ignored_columns(std::unique_ptr<Source> source, const ColumnChoices& choices) {
  std::vector<std::string> names;
  for (const SourceColumn& column : source->info().columns) names.push_back(column.name);
  for (const auto& [name, role] : source->info().place_columns) names.push_back(name);
  bool any_ignored = false;
  for (const auto& [chosen, choice] : choices) {
    const std::string key = label_key(chosen);
    if (std::none_of(names.begin(), names.end(), [&](const std::string& name) { return label_key(name) == key; }))
      ask_for("columns", "the file has no column {}; its columns are {}", shown(chosen), joined(names, ", "));
    any_ignored = any_ignored || choice == ignore_column;
  }
  if (!any_ignored) return source;
  return std::make_unique<NarrowedSource>(std::move(source), choices);
}

}  // namespace xics
