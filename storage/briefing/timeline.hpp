#pragma once

#include "storage/db/reader.hpp"

namespace xics {

struct TimelineRequest {
  LayerKey layer;
  // Ascending.
  std::vector<Stamp> times;
  std::vector<std::string> fields;
  std::size_t most_rows = 0;
};

struct Timeline {
  // The fields' values, or nothing while the feature was not there.
  using State = std::optional<std::vector<Value>>;
  struct Row {
    // As it was last seen, to name it by.
    Feature feature;
    // One for each time.
    std::vector<State> states;
  };
  struct Total {
    std::uint64_t features = 0;
    std::map<std::string, double> sums;
    // By field, the values that its sum leaves out because they are words.
    std::map<std::string, std::uint64_t> left_out;
  };

  // Those that changed in the period come first.
  std::vector<Row> rows;
  // These cover every feature, and not only `rows`.
  std::vector<Total> totals;
  std::uint64_t features = 0;
  std::uint64_t changed = 0;
};

Timeline timeline_of(Reader& reader, const TimelineRequest& request);

}  // namespace xics
