#pragma once

#include <set>

#include "daemon/exchange/row_converter.hpp"
#include "storage/db/reader.hpp"
#include "storage/lists/places.hpp"

namespace xics {

// Finds the features that a keyed list's rows already are. A row's id comes from its source and its key, but the same
// row may have come before with no source, from release 0.1.0 for one, or with other leading zeros.
class Identities {
 public:
  // All must outlive it. `sources` are those of the layer's earlier lists.
  Identities(Reader& reader, const LayerKey& key, const Layer& layer, const RowConverter& converter,
             std::set<std::string> sources);

  // For the converter's latest row. Nothing if it is new.
  std::optional<Uuid> find(const ForeignFeature& row);

  // Throws, asking for the source, if rows would turn into plainly different places.
  void check_places(bool accept_moved);
  [[nodiscard]] std::vector<std::string> warnings() const;

 private:
  struct Tally {
    std::uint64_t rows = 0;
    std::string first{};
  };
  PlaceJudge::Verdict judge(const ForeignFeature& row, const Feature& feature);
  void check_known(const ForeignFeature& row, const Feature& feature);
  std::optional<Uuid> find_under(const ForeignFeature& row, const std::string& key, bool any_source);
  std::vector<std::string> other_spellings(const std::string& key) const;

  Reader& reader_;
  const LayerKey& key_;
  const RowConverter& converter_;
  PlaceJudge places_;
  std::set<std::string> sources_;
  std::set<Uuid> taken_;
  std::set<std::size_t> key_widths_;
  std::uint64_t misses_ = 0;
  // By their new names.
  std::map<std::string, std::string> renamed_;
  Tally moved_;
  Tally twins_;
  Tally respelt_;
};

}  // namespace xics
