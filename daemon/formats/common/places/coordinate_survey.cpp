#include "daemon/formats/common/places/coordinate_survey.hpp"

#include <algorithm>
#include <cmath>

#include "daemon/formats/common/places/position.hpp"
#include "storage/base/error.hpp"
#include "storage/base/text.hpp"

namespace xics {

void CoordinateSurvey::add(const Shape& shape) {
  const Position centre = shape.bounds().centre();
  ++placed;
  in_japan += is_in_japan(centre) ? 1U : 0U;
  // With one good angle, the other has only lost its decimal point.
  const bool is_mistyped = is_in_japan({centre.lon, 35}) || is_in_japan({135, centre.lat});
  too_large += std::max(std::abs(centre.lon), std::abs(centre.lat)) > 360 && !is_mistyped ? 1U : 0U;
  largest = std::max(largest, part_type(shape.type));
}

void CoordinateSurvey::check(const Crs& crs, bool could_be_metres) const {
  if (placed == 0) return;
  if (crs.is_in_degrees() && in_japan == 0 && (2 * too_large > placed || (could_be_metres && crs.definition.empty())))
    ask_for("crs",
            "its coordinates are not degrees in Japan, and it does not say what they are. Give --crs: jgd2011:9 for "
            "plane rectangular zone 9, say, or wgs84");
  if (!crs.is_in_degrees() && in_japan == placed)
    ask_for("crs", "its coordinates look like degrees, but {} is in metres. Give --crs jgd2011 or --crs tokyo",
            shown(crs.definition));
}

}  // namespace xics
