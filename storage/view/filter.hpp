#pragma once

#include "storage/view/area.hpp"
#include "storage/view/layer_index.hpp"

namespace xics {

// Which features a map or a list shows. All of its parts must hold.
struct Filter {
  struct Condition {
    enum class Test : std::uint8_t { equal, not_equal, at_least, at_most };
    std::string field;
    Test test = Test::equal;
    // Null stands for a field that is unset or empty.
    Value value{};

    // `implied` is what an empty cell stands for, unless the condition asks about emptiness itself.
    [[nodiscard]] bool holds(const Value& stored, const Value& implied) const;
  };
  // Features that come within some metres of any feature of another layer that meets the conditions.
  struct Against {
    std::string layer;
    std::vector<Condition> conditions{};
    double metres = 0;
  };

  std::vector<std::string> search_terms{};
  std::vector<Condition> conditions{};
  std::optional<Area> area{};
  std::optional<Against> against{};
  // `nothing` is for a personal layer in a view for the public.
  enum class Show : std::uint8_t { all, published, nothing };
  Show show = Show::all;

  void add_needs(LayerIndex::Needs& needs) const;
  // The rows that pass, in the index's order.
  [[nodiscard]] std::vector<std::uint32_t> apply(Reader& reader, const LayerIndex& index) const;
};

// Numbers by size and before any text; text by its bytes, which puts times in order. Neither may be null.
std::partial_ordering compare_values(const Value& a, const Value& b);
std::optional<double> as_number(const Value& value);
bool is_unset(const Value& value);

// Whether the row's geometry touches the box. Reads the feature only when its bounds do not tell.
bool touches(Reader& reader, const LayerIndex& index, const LayerIndex::Row& row, const Box& box);
Feature feature_of(Reader& reader, const LayerIndex& index, const LayerIndex::Row& row);

}  // namespace xics
