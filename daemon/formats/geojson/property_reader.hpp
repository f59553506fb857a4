#pragma once

#include <set>

#include "daemon/formats/common/source.hpp"
#include "sync/geojson/reader.hpp"
#include "sync/sip4d/package_reader.hpp"

namespace xics {

// Turns the features of one GeoJSON file into rows. It first surveys them all, to learn which properties are values and
// of what type, and which are X-ICS's stamps, ids and flags.
class PropertyReader {
 public:
  // In a SIP4D-ZIP those names always have their X-ICS meaning. In plain GeoJSON, only when every value agrees.
  enum class Dialect : bool { plain, sip4d };
  PropertyReader(Dialect dialect, const std::vector<sip4d::Package::Column>& declared);

  void survey(const RawFeature& feature);
  // Adds this file's columns to those of `info`, sharing any that an earlier entry had too.
  void finish_survey(SourceInfo& info);
  void read(RawFeature& feature, SourceRow& row);

 private:
  enum class Use { value, stamp, id, published, deleted, shape_stamp, no_geometry, list_items };
  struct Property {
    sip4d::Package::Column declared;
    Use use = Use::value;
    // One bit for each Value::Kind seen.
    unsigned kinds = 0;
    bool fits_declared = true;
    bool all_times = true;
    bool all_ids = true;
    std::size_t column = 0;
    std::optional<std::size_t> stamp_property{};
    std::vector<std::string> samples{};
    InnerValues inner{};
  };
  std::size_t index_of(std::string_view name, std::size_t position);
  void survey_value(Property& property, const RawFeature::Property& value) const;
  [[nodiscard]] Use use_of(const Property& property) const;
  [[nodiscard]] static SourceColumn column_of(const Property& property);
  std::optional<Stamp> stamp_in(std::optional<std::size_t> property);
  void read_property(const Property& property, const RawFeature::Property& value, SourceRow& row);

  Dialect dialect_;
  std::vector<Property> properties_;
  std::map<std::string, std::size_t, std::less<>> by_name_;
  // Which property was at each position in the last feature, as it most likely is again.
  std::vector<std::size_t> last_order_;
  std::vector<const RawFeature::Property*> values_;
  // A Feature's own `id`, when it is no UUID.
  Property feature_id_{{"id", {}, {}, {}, {}}};
  std::set<ShapeType> shapes_;
  std::string last_stamp_text_;
  Stamp last_stamp_ = 0;
};

}  // namespace xics
