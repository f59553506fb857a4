

#include <nlohmann/json.hpp>

#include "daemon/api/routes.hpp"
#include "daemon/exchange/export.hpp"
#include "daemon/exchange/import.hpp"
#include "daemon/webapp/view_query.hpp"
#include "storage/base/limits.hpp"
#include "storage/base/text.hpp"
#include "sync/bundle/bundle.hpp"

namespace xics {
namespace {

// The upload is kept on the disk while it is read, and must leave room for what it brings.
std::uint64_t room_for_upload(Node& node, const Request& request) {
  const std::uint64_t free = free_disk_bytes(node.folder.path());
  const auto size = static_cast<std::uint64_t>(parse_integer(request.header("content-length")).value_or(0));
  if (size > free / 2)
    fail(Errc::disk_full, "the file has {}, and the disk only {} free. Nothing changed", byte_size(size),
         byte_size(free));
  return free / 2;
}

std::uint64_t admit_import(Node& node, const Request& request) {
  return std::min(room_for_upload(node, request), limits::import_bytes);
}

ReadOptions read_options_in(const Request& request) {
  ReadOptions options{request.query_text("encoding"), request.query_text("delimiter"), 0,
                      request.query_text("sheet"),    request.query_text("crs"),       request.query_text("axes")};
  if (!options.axes.empty() && options.axes != "keep" && options.axes != "swap")
    ask_for("axes", "axes is keep or swap, not {}", shown(options.axes));
  if (const std::string row = request.query_text("header_row"); !row.empty()) {
    if (parse_integer(row).value_or(0) < 1) ask_for("header_row", "the header's row counts from 1, not {}", shown(row));
    options.header_row = static_cast<std::uint64_t>(*parse_integer(row));
  }
  if (const std::string text = request.query_text("columns"); !text.empty()) {
    const Json columns = parse_json(text, "columns");
    for (const auto& each : columns.items()) options.columns[each.key()] = required_text(columns, each.key());
  }
  return options;
}

Response post_import(Node& node, Request& request) {
  ImportRequest wanted{request.query_text("name"), request.query_text("layer"), std::nullopt, request.query_text("key"),
                       request.user};
  wanted.reading = read_options_in(request);
  wanted.dry_run = request.query_flag("dry_run");
  if (request.query.contains("mode")) wanted.mode = mode_named(request.query_text("mode"));
  if (!request.query_flag("progress")) return json_response(to_json(import_file(node, *request.upload, wanted)));

  Response response = text_response({}, "application/x-ndjson");
  response.start_feed = [&node, wanted, file = request.upload](const std::shared_ptr<Feed>& feed) mutable {
    wanted.progress = [&, last_percent = std::uint64_t{101}](std::uint64_t done, std::uint64_t total) mutable {
      const std::uint64_t percent = 100 * done / std::max<std::uint64_t>(total, 1);
      if (std::exchange(last_percent, percent) != percent)
        feed->push(json_text({{"progress", {{"done", done}, {"total", total}}}}) + '\n');
    };
    Json last;
    try {
      last["result"] = to_json(import_file(node, *file, wanted));
    } catch (const std::exception& error) {
      last = {{"problem", problem_of(as_error(error))}};
    }
    feed->push(json_text(last) + '\n');
    feed->close();
  };
  return response;
}

// The file's name is gone once the answer is made; the open descriptor keeps its content.
Response download(const Request& request, const TempFile& file, std::string_view media_type, const std::string& name) {
  Response response = file_response(request, std::make_shared<File>(File::open(file.path())), media_type);
  response.headers["Content-Disposition"] = disposition("attachment", name);
  return response;
}

Response get_export(Node& node, Request& request) {
  const LayerKey layer = layer_in(node, request);
  const std::string format = request.query.contains("format") ? request.query_text("format") : "sip4d";
  ExportRequest wanted{layer, format, request.query_time("at"), request.query_flag("public"),
                       request.query_text("model")};
  if (has_filter(request)) wanted.only = node.views.matching(view_from(node, request, layer, "", true));
  const ExportedFile exported = export_layer(node, wanted);
  return download(request, *exported.temporary, exported.media_type,
                  layer.id + (layer.mode == Mode::drill ? "-drill" : "") + exported.extension);
}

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
  PackRequest wanted{node.config.hub, sync.receipts};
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
  node.note_resets();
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

Routes exchange_routes() {
  return {
      {"POST", "/api/import", Role::admin, "Import a file", &post_import, &admit_import},
      {"GET", "/api/{mode}/collections/{layer}/export", Role::viewer, "A layer as a file", &get_export},
      {"GET", "/api/bundle", Role::admin, "Pack a bundle", &get_bundle},
      {"POST", "/api/bundle", Role::admin, "Unpack a bundle", &post_bundle, &room_for_upload},
  };
}

}  // namespace xics
