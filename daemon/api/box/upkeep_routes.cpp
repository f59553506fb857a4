#include <unistd.h>

#include <fstream>
#include <nlohmann/json.hpp>

#include "daemon/api/box/routes.hpp"
#include "daemon/node/status.hpp"
#include "storage/repair/check.hpp"

namespace xics {
namespace {

Response post_check(Node& node, Request& /*request*/) {
  Faults faults = check_file(Store::database_file(node.folder.path()), Thoroughness::full);
  Snapshot snapshot = node.store.read();
  for (const Faults& more : {check_tables(snapshot), check_attachments(node.store)})
    faults.insert(faults.end(), more.begin(), more.end());
  const Holdings held = node.store.holdings();
  return json_response({{"faults", faults},
                        {"revisions", held.count(Track::edits) + held.count(Track::attachments)},
                        {"attachments", held.count(Track::originals)}});
}

Response dismiss_rot(Node& node, Request& /*request*/) {
  node.store.write([](Transaction& transaction) { transaction.set_meta(DamageRecord::setting, ""); });
  return {204};
}

// Prometheus's text format.
class Metrics {
 public:
  void begin(std::string_view name, std::string_view type, std::string_view help) {
    name_ = name;
    text += fmt::format("# HELP {0} {1}\n# TYPE {0} {2}\n", name, help, type);
  }
  void add(const Json& value, std::initializer_list<std::pair<const char*, Json>> labels = {}) {
    std::string list;
    // Names have no control characters, and without those the format quotes as JSON does.
    for (const auto& [label, given] : labels)
      list += fmt::format("{}{}={}", list.empty() ? "{" : ",", label, json_text(given));
    text += fmt::format("{}{}{} {}\n", name_, list, list.empty() ? "" : "}",
                        value.is_boolean() ? (value ? "1" : "0") : json_text(value));
  }
  void gauge(std::string_view name, std::string_view help, const Json& value) {
    begin(name, "gauge", help);
    add(value);
  }

  std::string text;

 private:
  std::string_view name_;
};

void add_process_metrics(Metrics& metrics, const Node& node) {
  long size = 0;
  long resident = 0;
  std::ifstream{"/proc/self/statm"} >> size >> resident;
  metrics.gauge("process_resident_memory_bytes", "Resident memory.", std::int64_t{resident} * ::sysconf(_SC_PAGESIZE));
  std::error_code absent;
  metrics.gauge("process_open_fds", "Open descriptors.",
                std::distance(std::filesystem::directory_iterator{"/proc/self/fd", absent}, {}));
  const std::string database = Store::database_file(node.folder.path()).string();
  for (const auto& [name, ending] : {std::pair{"xics_database_bytes", ""}, {"xics_wal_bytes", "-wal"}}) {
    const std::uintmax_t bytes = std::filesystem::file_size(database + ending, absent);
    metrics.gauge(name, "The size of the file.", absent ? 0 : bytes);
  }
}

Response get_metrics(Node& node, Request& /*request*/) {
  const Json status = status_of(node);
  const Json& replication = status["replication"];
  Metrics metrics;
  metrics.begin("xics_info", "gauge", "The node's name and version.");
  metrics.add(1, {{"name", status["name"]}, {"version", status["version"]}});
  metrics.gauge("xics_revisions", "Edits held.", status["revisions"]);
  metrics.gauge("xics_revisions_only_here", "Edits that no other box is known to hold.",
                replication["edits"]["only_here"]);
  metrics.gauge("xics_revisions_not_at_hub", "Edits that no hub is known to hold.", replication["edits"]["not_at_hub"]);
  metrics.gauge("xics_attachments_awaited", "Attachments whose file has not arrived.",
                replication["attachments"]["awaited"]);
  metrics.gauge("xics_conflicts", "Features with a conflict.", status["conflicts"]);
  metrics.gauge("xics_warnings", "Warnings in the status.", status["warnings"].size());
  metrics.gauge("xics_disk_free_bytes", "Free space in the data folder.", status["disk"]["free_bytes"]);
  metrics.begin("xics_features", "gauge", "Features that are not deleted.");
  for (const Json& layer : status["layers"])
    metrics.add(layer["count"], {{"mode", layer["mode"]}, {"layer", layer["id"]}});
  for (const auto& [name, type, key, help] : std::initializer_list<std::array<const char*, 4>>{
           {"xics_peer_connected", "gauge", "connected", "Whether a link is up."},
           {"xics_peer_waiting", "gauge", "waiting", "Edits that one end still lacks."},
           {"xics_peer_clock_offset_milliseconds", "gauge", "clock_offset_ms", "Its time minus ours."},
           {"xics_peer_sent_bytes_total", "counter", "bytes_sent", "Since the start."},
           {"xics_peer_received_bytes_total", "counter", "bytes_received", "Since the start."}}) {
    metrics.begin(name, type, help);
    for (const Json& peer : status["peers"]) metrics.add(peer[key], {{"peer", peer["name"]}, {"id", peer["id"]}});
  }
  add_process_metrics(metrics, node);
  return text_response(std::move(metrics.text), "text/plain; version=0.0.4; charset=utf-8");
}

}  // namespace

Routes upkeep_routes() {
  return {
      {"GET", "/metrics", Role::viewer, "Figures for Prometheus", &get_metrics},
      {"POST", "/api/check", Role::admin, "Verify the database and the attachments", &post_check},
      {"DELETE", "/api/rot", Role::admin, "End the warning about damage that was found", &dismiss_rot},
  };
}

}  // namespace xics
