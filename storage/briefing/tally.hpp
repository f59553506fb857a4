#pragma once

#include "storage/db/reader.hpp"

namespace xics {

// A question about one layer, in the words of docs/command-post/briefings.md: "sum shelter.evacuees where status=開設".
class Tally {
 public:
  // Throws Errc::invalid, or Errc::not_found for the layer, naming what is wrong.
  Tally(const Catalogue& catalogue, std::string_view text);
  static bool is_verb(std::string_view word);

  struct Answer {
    // A sum is null when features match and none of them has the number: unknown is not zero.
    Value value;
    // Matching features that leave the field unset, or give a sum no number.
    std::uint64_t unset = 0;
    // Those of them that have words in its place, such as 約30.
    std::uint64_t words = 0;
    // In a figure over both presets' layers: what both hold, and is counted once.
    std::uint64_t twins = 0;
  };
  [[nodiscard]] Answer answer(Reader& reader, Mode mode, std::optional<Stamp> at) const;
  [[nodiscard]] bool matches(const Feature& feature) const;
  [[nodiscard]] const std::string& layer() const { return layer_; }
  // Null for a count.
  [[nodiscard]] const Field* field() const { return field_ ? &*field_ : nullptr; }

 private:
  struct Condition {
    std::string field;
    std::string test;
    // Any one of them, as label keys.
    std::vector<std::string> values;

    [[nodiscard]] bool holds(const Value& found) const;
  };
  static Condition condition_from(const Layer& layer, std::string_view text);

  std::string verb_;
  std::string layer_;
  std::optional<Field> field_;
  std::vector<Condition> conditions_;
  // For `value`: which of the matching features, from 1, in UUID order.
  std::size_t position_ = 0;
};

// A whole number as an integer.
Value number_value(double number);

}  // namespace xics
