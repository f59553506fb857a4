#include "daemon/api/ogc/base.hpp"

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "daemon/api/ogc/collection.hpp"
#include "storage/model/merge.hpp"

namespace xics::ogc {
namespace {

bool is_rounding_of(Position sent, Position shown) {
  const auto fits = [](double given, double exact) {
    constexpr double steps = 1e6;
    constexpr double slack = 1e-4;
    const bool is_round = std::abs(given * steps - std::round(given * steps)) < slack;
    return std::abs(given - exact) * steps < (is_round ? 0.5 + slack : slack);
  };
  return fits(sent.lon, shown.lon) && fits(sent.lat, shown.lat);
}

}  // namespace

Json versions_json(std::span<const Revision> revisions) {
  const Merge merge{revisions};
  Json versions = Json::object();
  for (const auto& [name, heads] : merge.heads())
    for (const Version version : merge.versions(name)) versions[std::string{name}].push_back(version.text());
  return versions;
}

Feature feature_at(const Layer& layer, std::span<const Revision> revisions, const Json& versions) {
  Feature feature;
  for (const Revision& revision : revisions)
    for (const CellWrite& write : revision.cells) {
      const Json* named = member(versions, write.name);
      if (named == nullptr || std::find(named->begin(), named->end(), Json(write.version().text())) == named->end())
        continue;
      const Cell* rival = feature.find(write.name);
      if (rival == nullptr || rival->stamp < write.stamp ||
          (rival->stamp == write.stamp && rival->value.ranks_below(write.value)))
        feature.set({write.name, write.value, write.stamp});
    }
  return shown_feature(layer, std::move(feature));
}

bool is_unchanged(const Value& sent, const Value& shown) {
  if (sent.geometry() == nullptr || shown.geometry() == nullptr) return sent.same_as(shown);
  const auto same_ring = [](const Shape::Ring& a, const Shape::Ring& b) {
    return std::ranges::equal(a, b, &is_rounding_of);
  };
  const auto same_part = [&](const Shape::Part& a, const Shape::Part& b) {
    return std::ranges::equal(a, b, same_ring);
  };
  return part_type(sent.geometry()->type()) == part_type(shown.geometry()->type()) &&
         std::ranges::equal(sent.geometry()->shape().parts, shown.geometry()->shape().parts, same_part);
}

const Revision* replaced_by_other(const Layer& layer, std::span<const Revision> revisions, const std::string& name,
                                  const Value& sent, std::string_view author) {
  const Field* field = layer.field(name);
  const auto is_sent = [&](const Value& value) {
    if (name == cell::published) return sent.same_as(true) == value.same_as(true);
    return is_unchanged(sent, field != nullptr ? shown_value(*field, value) : value);
  };
  bool had_it = !revisions.empty() && revisions.front().find(name) == nullptr && is_sent({});
  for (const Revision& revision : revisions) {
    const CellWrite* write = revision.find(name);
    if (write == nullptr) continue;
    if (is_sent(write->value))
      had_it = true;
    else if (had_it && revision.author != author)
      return &revision;
  }
  return nullptr;
}

}  // namespace xics::ogc
