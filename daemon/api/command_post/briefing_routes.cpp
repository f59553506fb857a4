#include <nlohmann/json.hpp>

#include "daemon/api/command_post/routes.hpp"
#include "daemon/api/features/feature_query.hpp"
#include "daemon/api/views/view_query.hpp"
#include "storage/base/limits.hpp"
#include "storage/base/text.hpp"
#include "storage/briefing/summary.hpp"
#include "storage/briefing/timeline.hpp"
#include "storage/model/value_json.hpp"

namespace xics {
namespace {

// On the hour, or at midnight, of the node's zone, and then the end itself.
std::vector<Stamp> timeline_times(Node& node, const Request& request) {
  constexpr std::uint64_t longest_step = 366 * day_ms / minute_ms;
  const Stamp step = static_cast<Stamp>(std::min(query_count(request, "step", 1, 60), longest_step)) * minute_ms;
  const Stamp to = request.query_time("to").value_or(node.clock.now());
  const auto columns =
      static_cast<Stamp>(std::min<std::uint64_t>(query_count(request, "columns", 1, 12), limits::timeline_columns));
  const Stamp from = request.query_time("from").value_or(std::max(earliest_stamp, to - (columns - 1) * step));
  if (from > to) throw Error{Errc::invalid, "from must not be after to", "from"};
  if ((to - from) / step >= static_cast<Stamp>(limits::timeline_columns))
    throw Error{Errc::invalid,
                fmt::format("that is more than {} columns; give a longer step", limits::timeline_columns), "step"};
  std::vector<Stamp> times;
  const Stamp past_boundary = ((from + node.zone_offset) % step + step) % step;
  for (Stamp time = from + (step - past_boundary) % step; time < to; time += step) times.push_back(time);
  times.push_back(to);
  return times;
}

std::vector<std::string> timeline_fields(const Request& request, const Layer& layer) {
  std::vector<std::string> fields;
  if (const std::string list = request.query_text("fields"); !list.empty()) {
    const Json names = list.starts_with('[') ? parse_json(list, "fields") : Json(split(list, ','));
    for (const Json& name : names) {
      if (!name.is_string()) throw Error{Errc::invalid, "fields must list names", "fields"};
      const Field& field = field_named(layer, name.get_ref<const std::string&>(), "fields");
      if (std::ranges::count(fields, field.name) == 0) fields.push_back(field.name);
    }
    return fields;
  }
  for (const Field& field : layer.fields)
    if (field.name == layer.style_by || field.type == FieldType::integer || field.type == FieldType::number)
      fields.push_back(field.name);
  return fields;
}

Json timeline_row_json(const Timeline::Row& row) {
  Json properties = Json::object();
  for (const Cell& each : row.feature.cells)
    if (cell::is_field(each.name) && each.value.text() != nullptr && each.value.text()->size() <= limits::name_bytes)
      properties[each.name] = *each.value.text();
  Json states = Json::array();
  for (const Timeline::State& state : row.states) {
    Json& values = states.emplace_back(state ? Json::array() : Json{});
    for (const Value& value : state.value_or(std::vector<Value>{})) values.push_back(to_json(value));
  }
  return {{"id", row.feature.id.text()}, {"properties", std::move(properties)}, {"states", std::move(states)}};
}

Response get_timeline(Node& node, Request& request) {
  const LayerKey layer = layer_in(node, request);
  Snapshot snapshot = node.store.read();
  const TimelineRequest wanted{
      layer, timeline_times(node, request), timeline_fields(request, snapshot.catalogue().get(layer.id)),
      static_cast<std::size_t>(std::min<std::uint64_t>(query_count(request, "limit", 0, 200), limits::timeline_rows))};
  const Timeline timeline = timeline_of(snapshot, wanted);
  Json times = Json::array();
  for (const Stamp time : wanted.times) times.push_back(format_stamp(time));
  Json rows = Json::array();
  for (const Timeline::Row& row : timeline.rows) rows.push_back(timeline_row_json(row));
  Json totals = Json::array();
  for (const Timeline::Total& total : timeline.totals) {
    Json sums = Json::object();
    for (const auto& [name, sum] : total.sums) sums[name] = to_json(number_value(sum));
    totals.push_back({{"count", total.features}, {"sums", std::move(sums)}, {"left_out", total.left_out}});
  }
  return json_response({{"times", std::move(times)},
                        {"fields", wanted.fields},
                        {"matched", timeline.features},
                        {"changed", timeline.changed},
                        {"rows", std::move(rows)},
                        {"totals", std::move(totals)}});
}

// Also the boxes that have sent nothing at all, since silence is what a briefing must notice.
Json sources_json(Node& node, const Summary& summary) {
  std::map<NodeId, Json> sources;
  const auto entry = [&](NodeId id, const std::string& name) -> Json& {
    const Json blank{{"name", name},
                     {"here", id == node.identity.id()},
                     {"last_edit", nullptr},
                     {"author", nullptr},
                     {"last_contact", nullptr}};
    return sources.try_emplace(id, blank).first->second;
  };
  entry(node.identity.id(), node.identity.name());
  for (const auto& [id, source] : summary.sources)
    entry(id, source.name).update({{"last_edit", format_stamp(source.time)}, {"author", source.author}});
  const SyncStatus sync = node.sync_status();
  for (const Receipt& receipt : sync.receipts) {
    Json& source = entry(receipt.node, receipt.name);
    if (receipt.last_contact) source["last_contact"] = format_stamp(*receipt.last_contact);
  }
  for (const PeerStatus& peer : sync.peers)
    if (peer.connected) entry(peer.node, peer.name)["last_contact"] = format_stamp(node.clock.now());
  std::multimap<std::string, Json> by_name;
  for (auto& [id, source] : sources)
    if (!sync.revoked.contains(id)) by_name.emplace(source["name"].get<std::string>(), std::move(source));
  Json all = Json::array();
  for (auto& [name, source] : by_name) all.push_back(std::move(source));
  return all;
}

Response get_summary(Node& node, Request& request) {
  const Holdings held = node.store.holdings();
  Snapshot snapshot = node.store.read();
  const Summary summary = summarise(snapshot, mode_in(request), held);
  Json figures;
  for (const auto& [name, figure] : summary.figures) {
    const bool compared = summary.since && summary.since->figures.contains(name);
    figures[name] = {{"value", to_json(figure.value)},
                     {"before", compared ? to_json(summary.since->figures.at(name)) : Json{}},
                     {"unset", figure.unset}};
    if (figure.twins > 0) figures[name]["twins"] = figure.twins;
  }
  Json since;
  if (summary.since)
    since = {{"kind", summary.since->is_briefing ? "briefing" : "opening"},
             {"time", format_stamp(summary.since->time)},
             {"author", summary.since->author}};
  Json changes = Json::array();
  for (const auto& [layer, news] : summary.news)
    changes.push_back({{"layer", layer}, {"added", news.added}, {"changed", news.changed}, {"deleted", news.deleted}});
  const auto incident = incident_at(snapshot, mode_in(request));
  return json_response({{"time", format_stamp(node.clock.now())},
                        {"incident", incident ? Json(incident->name) : Json{}},
                        {"figures", std::move(figures)},
                        {"conflicts", snapshot.features_in_conflict(mode_in(request)).size()},
                        {"since", std::move(since)},
                        {"changes", std::move(changes)},
                        {"sources", sources_json(node, summary)}});
}

Response post_briefing(Node& node, Request& request) {
  const Actor actor = node.actor(request.user);
  Uuid id;
  node.store.write(
      [&](Transaction& transaction) {
        id = record_briefing(transaction, mode_in(request), actor, node.store.holdings());
      },
      Store::Size::bulk);
  return json_response({{"id", id.text()}, {"time", format_stamp(actor.now)}}, 201);
}

}  // namespace

Routes briefing_routes() {
  return {
      {"GET", "/api/{mode}/collections/{layer}/timeline", Role::viewer, "A layer's features down, and time across",
       &get_timeline},
      {"GET", "/api/{mode}/summary", Role::viewer, "The situation, and what has changed since the last briefing",
       &get_summary},
      {"POST", "/api/{mode}/briefings", Role::editor, "Record that a briefing was held now", &post_briefing},
  };
}

}  // namespace xics
