#include "daemon/exchange/export.hpp"

#include <algorithm>

#include "daemon/exchange/public_fields.hpp"
#include "daemon/exchange/settings.hpp"
#include "daemon/formats/formats.hpp"
#include "daemon/node/log.hpp"
#include "storage/base/error.hpp"
#include "storage/base/text.hpp"
#include "storage/db/sight.hpp"
#include "storage/lists/returned.hpp"

namespace xics {
namespace {

void check_writes_models(const std::string& name) {
  std::vector<std::string> able;
  for (const Format& format : formats())
    if (format.write_model != nullptr) able.emplace_back(format.name);
  if (std::ranges::count(able, name) == 0)
    fail(Errc::invalid, "a standard model is written as {}, not {}", joined(able, " or "), shown(name));
}

// All three must outlive it.
Selection selection_for(Node& node, Reader& reader, const ExportRequest& request) {
  Layer layer = Veil{reader.catalogue(), request.layer}.covered(reader.catalogue().get(request.layer.id));
  if (request.for_public) layer = without_personal_fields(layer);
  sip4d::Sender sender = sender_of(node, reader, request.layer.mode, request.at);
  sender.open_to_public = request.for_public;
  const auto features = [&node, &reader, &request, layer](const Selection::Visit& visit, Selection::Deleted deleted) {
    if (request.for_public && layer.personal) return;
    const auto show = deleted == Selection::Deleted::included ? Query::Show::both : Query::Show::present;
    reader.scan(request.layer, {.show = show, .at = request.at}, [&](Feature&& feature) {
      node.check_running();
      if ((request.for_public && !feature.published()) || (request.only && !request.only->contains(feature.id)))
        return true;
      if (request.for_public) keep_only_fields_of(layer, feature);
      visit(feature);
      return true;
    });
  };
  return {.mode = request.layer.mode,
          .layer = layer,
          .sender = std::move(sender),
          .features = features,
          .file_of =
              [&node](const Hash& sha256) {
                return node.store.blobs().has_sound(sha256) ? node.store.blobs().path_of(sha256) : Path{};
              },
          .zone_offset = node.zone_offset,
          .temp_folder = node.folder.temp_folder(),
          .helper = helper_of(node)};
}

// Getting data out must work on a full disk too, and the note only sharpens a guess.
void try_to_note_export(Node& node, const ExportRequest& request, const Holdings& held) {
  try {
    note_export(node.store, request.layer, request.format, held);
  } catch (const Error& error) {
    log(Severity::warning, "an export was not noted: {}", error.what());
  }
}

}  // namespace

ExportedFile export_layer(Node& node, const ExportRequest& request) {
  if (!request.model.empty()) check_writes_models(request.format);
  const Format& format = export_format_named(request.format);
  const Holdings held = node.store.holdings();
  Snapshot snapshot = node.store.read();
  const Selection selection = selection_for(node, snapshot, request);
  auto file = std::make_shared<TempFile>(node.folder.scratch_folder());
  if (request.model.empty())
    format.write(selection, *file);
  else
    format.write_model(selection, request.model, *file);
  if (!request.at && request.format != export_format_names().front()) try_to_note_export(node, request, held);
  return {std::move(file), std::string{format.media_type}, std::string{split(format.output_endings, ' ').front()}};
}

}  // namespace xics
