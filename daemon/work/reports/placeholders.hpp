#pragma once

#include "storage/briefing/summary.hpp"

// What stands between {{ and }} in a template. See docs/command-post/briefings.md.
namespace xics {

// Throws for one that cannot be understood. Returns the question if it asks one.
std::optional<std::string> check_placeholder(const Catalogue& catalogue, std::string_view text);

struct ReportContext {
  Mode mode;
  std::optional<Stamp> at;
  Actor actor;
  std::string node_name;
  Stamp zone_offset = 0;
  std::map<std::string, std::string> answers{};
};

class Placeholders {
 public:
  // Both must outlive it.
  Placeholders(Reader& reader, const ReportContext& context) : reader_{reader}, context_{context} {}
  Value value_of(std::string_view text);
  // What the totals given since the last call leave out, each as a line for the foot of the sheet.
  std::vector<std::string> take_footnotes();

 private:
  Value noted(const Tally::Answer& total, std::string_view of);
  Value named_value(const std::string& name);
  [[nodiscard]] Value local_time(std::optional<Stamp> time) const;

  Reader& reader_;
  const ReportContext& context_;
  Figures figures_;
  std::vector<std::string> footnotes_;
};

}  // namespace xics
