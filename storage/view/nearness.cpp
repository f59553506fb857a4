#include "storage/view/nearness.hpp"

#include <algorithm>

#include "storage/catalogue/implied_status.hpp"
#include "storage/view/difference.hpp"

namespace xics {
namespace {

// One of the two layers, and which of its features take part.
struct Side {
  LayerKey layer;
  Query query;
  const std::vector<Filter::Condition>* conditions = nullptr;

  void scan(Reader& reader, const std::optional<Box>& box, const std::function<void(const Feature&)>& visit) const {
    Query narrowed = query;
    narrowed.box = box;
    reader.scan(layer, narrowed, [&](Feature&& feature) {
      const auto holds = [&](const Filter::Condition& each) {
        if (const auto pair = fields_in_difference(each.field))
          return holds_between(each, feature.value(pair->first), feature.value(pair->second));
        return each.holds(feature.value(each.field), value_if_unset(layer.id, each.field));
      };
      if (feature.geometry() != nullptr && (conditions == nullptr || std::ranges::all_of(*conditions, holds)))
        visit(feature);
      return true;
    });
  }
};

}  // namespace

std::set<Uuid> features_near(Reader& reader, const LayerIndex::Scope& scope, const Filter::Against& against) {
  const Side asked{scope.layer, {.show = scope.deleted ? Query::Show::deleted : Query::Show::present, .at = scope.at}};
  const Side other{{scope.layer.mode, against.layer}, {.at = scope.at}, &against.conditions};
  // Nearness is mutual, so the smaller layer is walked and the larger one looked up.
  const bool walk_asked = reader.summary(asked.layer).features < reader.summary(other.layer).features;
  const Side& walked = walk_asked ? asked : other;
  const Side& looked_up = walk_asked ? other : asked;

  std::set<Uuid> near;
  const auto test = [&](Uuid owner, const Area& area, const Feature& candidate) {
    const Uuid id = walk_asked ? owner : candidate.id;
    if ((owner != candidate.id || asked.layer != other.layer) && !near.contains(id) &&
        area.meets(candidate.geometry()->shape()))
      near.insert(id);
  };
  const bool indexed = !looked_up.query.at && looked_up.query.show == Query::Show::present;
  std::vector<std::pair<Uuid, Area>> waiting;
  walked.scan(reader, {}, [&](const Feature& feature) {
    Area area{feature.geometry()->shape(), against.metres};
    if (indexed)
      looked_up.scan(reader, area.reach(), [&](const Feature& candidate) { test(feature.id, area, candidate); });
    else
      waiting.emplace_back(feature.id, std::move(area));
  });
  // The spatial index knows only the present, so the past is read once, for all areas together.
  if (!waiting.empty())
    looked_up.scan(reader, {}, [&](const Feature& candidate) {
      const Box bounds = candidate.geometry()->bounds();
      for (const auto& [owner, area] : waiting)
        if (overlap(bounds, area.reach())) test(owner, area, candidate);
    });
  return near;
}

}  // namespace xics
