#include "daemon/node/events.hpp"

#include <nlohmann/json.hpp>

#include "daemon/maps/tab_maps.hpp"
#include "daemon/node/presets.hpp"
#include "storage/base/error.hpp"
#include "storage/incidents/alert_span.hpp"
#include "storage/references/references.hpp"
#include "sync/geojson/writer.hpp"

namespace xics {

void Events::subscribe(std::shared_ptr<Feed> feed, std::function<bool()> still_allowed) {
  const std::lock_guard lock{mutex_};
  feed->push("retry: 1000\n\n");
  subscribers_.push_back({std::move(feed), std::move(still_allowed)});
}

bool Events::has_subscribers() {
  const std::lock_guard lock{mutex_};
  return !subscribers_.empty();
}

void Events::broadcast(const std::string& text) {
  const std::lock_guard lock{mutex_};
  std::erase_if(subscribers_, [&](const Subscriber& each) { return !each.feed->push(text); });
}

void Events::publish(std::string_view name, std::string_view json) {
  broadcast(fmt::format("event: {}\ndata: {}\n\n", name, json));
}

void Events::keep_alive() { broadcast(":\n\n"); }

void Events::drop_all() {
  const std::lock_guard lock{mutex_};
  subscribers_.clear();
}

void Events::drop_those_not_allowed() {
  std::unique_lock lock{mutex_};
  const std::vector<Subscriber> all = subscribers_;
  lock.unlock();
  for (const Subscriber& each : all)
    if (!each.still_allowed()) each.feed->close();
}

void Events::publish_alerts(Store& store, const LayerKey& layer, const Changes::InLayer& changed) {
  Snapshot snapshot = store.read();
  const GeoJsonWriter writer{snapshot.catalogue().get(layer.id)};
  for (const Changes::Touched& touched : changed.features) {
    const auto feature = touched.created && !touched.deleted ? snapshot.find(layer, touched.id) : std::nullopt;
    if (!feature) continue;
    std::string json = fmt::format(R"({{"mode":"{}","feature":)", name_of(layer.mode));
    writer.append(json, *feature,
                  fmt::format(R"(,"updated":"{}","issued":"{}")", format_stamp(feature->updated()),
                              format_time(issue_time_of(snapshot.revisions(layer, touched.id)))));
    publish("alert", json + '}');
  }
}

void Events::publish_commit(Store& store, const Changes& changes) {
  for (const auto& [layer, changed] : changes.layers) {
    if (layer == fleet_layer::accounts()) drop_those_not_allowed();
    if (layer == fleet_layer::definitions()) publish("layers", "{}");
    if (layer == references_layer() || layer == tab_maps_layer()) publish("references", "{}");
    if (layer == presets_layer()) publish("presets", "{}");
    if (layer.mode == Mode::fleet) continue;
    Json features = Json::array();
    for (const Changes::Touched& each : changed.features)
      features.push_back({{"id", each.id.text()},
                          {"created", each.created},
                          {"deleted", each.deleted},
                          {"author", each.author},
                          {"node", each.node_name}});
    publish(
        "change",
        json_text(
            {{"mode", name_of(layer.mode)}, {"layer", layer.id}, {"count", changed.count}, {"features", features}}));
    if (layer.id == alert_layer) publish_alerts(store, layer, changed);
  }
  if (changes.added.revisions() != changes.added) publish("files", "{}");
}

}  // namespace xics
