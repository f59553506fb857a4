#include <nlohmann/json.hpp>

#include "daemon/api/files/routes.hpp"
#include "daemon/api/files/transfer.hpp"
#include "daemon/node/log.hpp"
#include "daemon/work/task_settling.hpp"
#include "storage/base/limits.hpp"
#include "storage/base/text.hpp"
#include "sync/bundle/bundle.hpp"

namespace xics {
namespace {

// Of several boxes with that name, only what all of them hold can be left out.
Receipt recipient_named(const std::string& name, const SyncStatus& sync) {
  std::optional<Receipt> found;
  for (const Receipt& receipt : sync.receipts) {
    if (receipt.name != name || sync.revoked.contains(receipt.node)) continue;
    if (found)
      found->holds.remove(found->holds.minus(receipt.holds));
    else
      found = receipt;
  }
  return found.value_or(Receipt{{}, name});
}

// The bundle is made in a file first, which must not take the room that the box keeps for records.
std::uint64_t scratch_room(const Node& node, const Path& scratch) {
  const std::uint64_t free = free_disk_bytes(scratch);
  return free - std::min(free / 2, scratch == node.folder.temp_folder() ? limits::disk_reserve_bytes : limits::mib);
}

// A full disk must not keep edits from leaving the box, and the next run's era is higher by its clock anyway.
void save_era_if_possible(Node& node, Era era) {
  try {
    save_receipts_in(node.store, node.identity, {era});
  } catch (const Error& error) {
    log(Severity::info, "packing without noting the era: {}", error.what());
  }
}

Response packed_bundle(Node& node, Request& request, std::optional<std::vector<std::set<Hash>>> beside) {
  const auto asked =
      request.query.contains("max_size") ? parse_bundle_size(request.query_text("max_size")) : UINT64_MAX;
  if (!asked)
    fail(Errc::invalid, "max_size must be a size such as 700M, not {}", shown(request.query_text("max_size")));
  const SyncStatus sync = node.sync_status();
  const NodeClock::Reading clock = node.clock.read();
  const Path scratch = node.folder.scratch_folder();
  PackRequest wanted{.hub = node.hub,
                     .receipts = sync.receipts,
                     .era = sync.era,
                     .time = trusted_time({{}, clock.time, clock.trust}),
                     .max_bytes = std::min(*asked, scratch_room(node, scratch)),
                     .beside = std::move(beside)};
  if (request.query.contains("for")) wanted.recipient = recipient_named(request.query_text("for"), sync);
  save_era_if_possible(node, sync.era);
  const TempFile file{scratch};
  const PackReport report = pack(node.store, node.identity, wanted, [&](std::string_view bytes) {
    node.check_running();
    file.write(bytes);
  });
  Response response = download(request, file, "application/octet-stream", node.identity.name() + ".xics");
  response.headers["X-Revisions"] = std::to_string(report.revisions);
  response.headers["X-Files"] = std::to_string(report.files);
  response.headers["X-Left-Revisions"] = std::to_string(report.left_revisions);
  response.headers["X-Left-Files"] = std::to_string(report.left_files);
  response.headers["X-Left-File-Bytes"] = std::to_string(report.left_file_bytes);
  std::vector<std::string> layers;
  constexpr std::size_t most_named = 20;
  for (const LayerKey& layer : report.left_layers)
    if (layers.size() < most_named) layers.push_back(fmt::format("{}/{}", name_of(layer.mode), layer.id));
  if (!layers.empty()) response.headers["X-Left-Layers"] = joined(layers, ", ");
  if (report.left_revisions + report.left_files > 0)
    response.headers["X-Limited-By"] = wanted.max_bytes < *asked ? "disk" : "max_size";
  if (wanted.recipient) response.headers["X-Recipient-Known"] = wanted.recipient->node != NodeId{} ? "true" : "false";
  return response;
}

Response get_bundle(Node& node, Request& request) { return packed_bundle(node, request, std::nullopt); }

Response pack_beside(Node& node, Request& request) {
  const Json body = parse_json(request.body, "the request");
  std::vector<std::set<Hash>> beside;
  constexpr std::string_view shape = "the body must be a list that has a list of SHA-256 hashes for each bundle";
  if (!body.is_array()) fail(Errc::invalid, "{}", shape);
  for (const Json& files : body) {
    if (!files.is_array()) fail(Errc::invalid, "{}", shape);
    beside.emplace_back();
    for (const Json& file : files) {
      const auto hash = file.is_string() ? hash_from_hex(file.get<std::string>()) : std::nullopt;
      if (!hash) fail(Errc::invalid, "{}", shape);
      beside.back().insert(*hash);
    }
  }
  return packed_bundle(node, request, std::move(beside));
}

Response post_bundle(Node& node, Request& request) {
  const UnpackReport report = unpack(node.store, node.identity, *request.upload, node.clock.now());
  node.learn(report.receipts);
  node.note_incidents();
  node.reconcile();
  settle_tasks(node.store);
  std::vector<std::string> warnings = report.faults;
  if (report.skipped > 0)
    warnings.push_back(
        fmt::format("{} build on others that this node lacks, and were left out: the bundle was packed for {}",
                    counted(report.skipped, "revision"), report.recipient));
  return json_response({{"packer", report.packer},
                        {"revisions", report.revisions},
                        {"new_revisions", report.new_revisions},
                        {"new_files", report.new_files},
                        {"skipped", report.skipped},
                        {"complete", warnings.empty()},
                        {"warnings", warnings}});
}

}  // namespace

Routes bundle_routes() {
  return {
      {"GET", "/api/bundle", Role::admin, "Pack a bundle", &get_bundle},
      {"POST", "/api/bundle/beside", Role::admin, "Pack a bundle for a stick that has others", &pack_beside},
      {"POST", "/api/bundle", Role::admin, "Unpack a bundle", &post_bundle, &room_for_upload},
  };
}

}  // namespace xics
