#pragma once

#include "storage/catalogue/layer.hpp"
#include "storage/model/foreign_feature.hpp"
#include "storage/model/revision.hpp"

namespace xics {

// The field that names each row's municipality, if the layer has one.
const Field* municipality_field(const Layer& layer);
const Field* address_field(const Layer& layer);
// 能登町 for 石川県鳳珠郡能登町, since one town writes it both ways.
std::string municipality_name(const Value& value);

// Whether a row and a feature are one place.
class PlaceJudge {
 public:
  enum class Verdict : std::uint8_t { certain, same, unclear, different };

  // The layer must outlive it.
  explicit PlaceJudge(const Layer& layer);
  // `history` is asked for only when the names differ.
  [[nodiscard]] Verdict judge(const ForeignFeature& row, const Feature& feature,
                              const std::function<std::vector<Revision>()>& history) const;
  // Empty when it has none.
  [[nodiscard]] std::string name_of(const Feature& feature) const {
    return name_ != nullptr ? feature.value(name_->name).canonical() : "";
  }
  [[nodiscard]] std::string name_of(const ForeignFeature& row) const;

 private:
  const Field* name_;
  const Field* address_;
  const Field* municipality_;
};

}  // namespace xics
