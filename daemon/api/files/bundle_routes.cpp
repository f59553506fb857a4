#include <nlohmann/json.hpp>

#include "daemon/api/files/routes.hpp"
#include "daemon/api/files/transfer.hpp"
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

Response get_bundle(Node& node, Request& request) {
  const SyncStatus sync = node.sync_status();
  PackRequest wanted{node.hub, sync.receipts};
  if (request.query.contains("for")) wanted.recipient = recipient_named(request.query_text("for"), sync);
  const TempFile file{node.folder.scratch_folder()};
  const PackReport report = pack(node.store, node.identity, wanted, [&](std::string_view bytes) {
    node.check_running();
    file.write(bytes);
  });
  Response response = download(request, file, "application/octet-stream", node.identity.name() + ".xics");
  response.headers["X-Revisions"] = std::to_string(report.revisions);
  response.headers["X-Files"] = std::to_string(report.files);
  if (wanted.recipient) response.headers["X-Recipient-Known"] = wanted.recipient->node != NodeId{} ? "true" : "false";
  return response;
}

Response post_bundle(Node& node, Request& request) {
  const UnpackReport report = unpack(node.store, node.identity, *request.upload);
  node.learn(report.receipts);
  node.note_incidents();
  node.reconcile();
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
      {"POST", "/api/bundle", Role::admin, "Unpack a bundle", &post_bundle, &room_for_upload},
  };
}

}  // namespace xics
