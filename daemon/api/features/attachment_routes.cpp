#include <nlohmann/json.hpp>

#include "daemon/api/features/feature_view.hpp"
#include "daemon/api/features/paths.hpp"
#include "daemon/api/features/routes.hpp"
#include "daemon/formats/media/media_type.hpp"
#include "daemon/formats/media/thumbnail.hpp"
#include "daemon/node/status.hpp"
#include "daemon/work/ownership.hpp"
#include "storage/base/limits.hpp"
#include "storage/base/text.hpp"
#include "storage/db/sight.hpp"
#include "storage/edit/entry.hpp"

namespace xics {
namespace {

// Also a deleted one: a photo that waited offline must not be lost, and shows as a conflict with the deletion.
Feature feature_named_in(Node& node, const Request& request) {
  const LayerKey layer = layer_in(node, request);
  auto feature = node.store.read().find(layer, feature_in(request));
  if (!feature) no_such_feature(layer, feature_in(request), false);
  return std::move(*feature);
}

std::string attachment_cell_in(const Request& request) {
  return std::string{cell::attachment_prefix} + request.parameters.at("attachment");
}

Attachment attachment_in(const Feature& feature, const Request& request) {
  const std::string name = attachment_cell_in(request);
  auto attachment = Attachment::from_cell(name, feature.value(name));
  if (!attachment)
    fail(Errc::not_found, "the feature has no attachment {}", shown(request.parameters.at("attachment")));
  return std::move(*attachment);
}

std::uint64_t admit_attachment(Node& node, const Request& request) {
  if (!request.headers.contains("x-carried") || !may_precede_feature(layer_in(node, request)))
    feature_named_in(node, request);
  Snapshot snapshot = node.store.read();
  check_owner(snapshot, request.user, layer_in(node, request), feature_in(request));
  if (!request.query.contains("name")) throw Error{Errc::invalid, "give the file's name as ?name=", "name"};
  check_name(request.query_text("name"), "a file's name");
  node.store.blobs().check_room(
      static_cast<std::uint64_t>(parse_integer(request.header("content-length")).value_or(0)));
  return limits::attachment_bytes;
}

Response post_attachment(Node& node, Request& request) {
  BlobStore& blobs = node.store.blobs();
  const File& file = *request.upload;
  if (file.size() == 0) fail(Errc::invalid, "the file is empty");
  blobs.check_room(0);
  const std::string name = request.query_text("name");
  Attachment attachment{name, media_type_of(file.read_at(0, 64), request.header("content-type"), name), {}};
  if (const auto thumbnail = make_thumbnail(file, attachment.media_type))
    attachment.thumbnail = blobs.add(source_of(*thumbnail));
  attachment.original = request.spooled ? blobs.add(*request.spooled) : blobs.add(file.source());

  const LayerKey layer = layer_in(node, request);
  Actor actor = node.actor(request.user);
  actor.now = std::min(actor.now, request.query_time("time").value_or(actor.now));
  const std::string cell_name = attachment.cell_name();
  node.store.write([&](Transaction& transaction) {
    Slot slot = transaction.open(layer, feature_in(request));
    if (slot.feature().value(cell_name).is_null())
      write_cells(transaction, slot, actor, {{cell_name, attachment.to_value()}});
    // The same file may have been named already by an attachment that is still on its way.
    transaction.mark_blob_held(attachment.original.sha256);
    if (attachment.thumbnail) transaction.mark_blob_held(attachment.thumbnail->sha256);
  });
  Response response = json_response(attachment_json(cell_name, attachment), 201);
  response.headers["Location"] =
      request.origin() + feature_path(layer, feature_in(request)) + "/attachments/" + attachment.id();
  return response;
}

Response list_attachments(Node& node, Request& request) {
  const Feature feature = feature_named_in(node, request);
  const SyncStatus sync = node.sync_status();
  const BlobStore& blobs = node.store.blobs();
  Snapshot snapshot = node.store.read();
  Json all = Json::array();
  for (const Cell& each : feature.cells) {
    const auto attachment = Attachment::from_cell(each.name, each.value);
    if (!attachment) continue;
    Json json = attachment_json(each.name, *attachment);
    json["here"] = blobs.has(attachment->original.sha256);
    json["thumbnail_here"] = attachment->thumbnail && blobs.has(attachment->thumbnail->sha256);
    json["received"] = blobs.received(attachment->original);
    json["replication"] = replication_of(file_ids_of(snapshot, layer_in(node, request), feature.id, *attachment), sync);
    all.push_back(std::move(json));
  }
  return json_response({{"attachments", std::move(all)}});
}

Response serve_blob(Node& node, const Request& request, const Blob& blob, const std::string& name,
                    const std::string& stated_type) {
  const BlobStore& blobs = node.store.blobs();
  if (!blobs.has_sound(blob.sha256))
    fail(Errc::not_here_yet, "{} has not arrived on this box yet: {} of {} are here", shown(name),
         byte_size(blobs.received(blob)), byte_size(blob.size));
  // The type came from a user or a peer, so it is cleaned again before it becomes a header.
  const std::string media_type = media_type_of({}, stated_type, {});
  Response response =
      file_response(request, std::make_shared<File>(File::open(blobs.path_of(blob.sha256))), media_type);
  response.headers["Content-Disposition"] = disposition(is_safe_inline(media_type) ? "inline" : "attachment", name);
  response.headers["Content-Security-Policy"] = "sandbox; default-src 'none'; media-src 'self'";
  response.headers["Cache-Control"] = "private, max-age=86400";
  response.headers["ETag"] = '"' + to_hex(view_of(blob.sha256)) + '"';
  return response;
}

Response get_attachment(Node& node, Request& request) {
  const Attachment attachment = attachment_in(feature_named_in(node, request), request);
  return serve_blob(node, request, attachment.original, attachment.name, attachment.media_type);
}

Response get_thumbnail(Node& node, Request& request) {
  const Attachment attachment = attachment_in(feature_named_in(node, request), request);
  if (!attachment.thumbnail) fail(Errc::not_found, "{} has no thumbnail", shown(attachment.name));
  return serve_blob(node, request, *attachment.thumbnail, "thumbnail.jpg", "image/jpeg");
}

Response delete_attachment(Node& node, Request& request) {
  const LayerKey layer = layer_in(node, request);
  const Actor actor = node.actor(request.user);
  node.store.write([&](Transaction& transaction) {
    Slot slot = open_present(transaction, layer, feature_in(request));
    check_owner(transaction, request.user, layer, feature_in(request));
    if (Veil{transaction.catalogue(), layer, ActingFor::writer()}.hides(attachment_cell_in(request)))
      attachment_in(Feature{}, request);
    if (request.headers.contains("x-carried") && slot.feature().find(attachment_cell_in(request)) == nullptr)
      fail(Errc::not_here_yet, "the attachment that is to be removed has not arrived on this box yet");
    attachment_in(slot.feature(), request);
    write_cells(transaction, slot, actor, {{attachment_cell_in(request), Value{}}});
  });
  return {204};
}

}  // namespace

Routes attachment_routes() {
  constexpr std::string_view all = "/api/{mode}/collections/{layer}/items/{id}/attachments";
  constexpr std::string_view one = "/api/{mode}/collections/{layer}/items/{id}/attachments/{attachment}";
  return {
      {"POST", all, Role::editor, "Attach a file", &post_attachment, &admit_attachment},
      {"GET", all, Role::viewer, "A feature's attachments, and where they are", &list_attachments},
      {"GET", one, Role::viewer, "An attachment", &get_attachment},
      {"DELETE", one, Role::editor, "Remove an attachment from the feature", &delete_attachment},
      {"GET", "/api/{mode}/collections/{layer}/items/{id}/attachments/{attachment}/thumbnail", Role::viewer,
       "A picture's thumbnail", &get_thumbnail},
  };
}

}  // namespace xics
