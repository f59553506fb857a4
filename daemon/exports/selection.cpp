#include <algorithm>
#include <nlohmann/json.hpp>

#include "daemon/exports/writers.hpp"
#include "storage/base/embedded.hpp"
#include "storage/post/incidents.hpp"

namespace xics {

EmbeddedFiles export_data_files();

Json export_data(std::string_view name) {
  return parse_json(std::ranges::find(export_data_files(), name, &EmbeddedFile::name)->bytes, name);
}

sip4d::Sender sender_of(const Node& node, Reader& reader, Mode mode, std::optional<Stamp> at) {
  sip4d::Sender sender = node.config.sender;
  if (const auto incident = incident_at(reader, mode, at)) sender.disaster = incident->name;
  return sender;
}

Layer without_personal_fields(Layer layer) {
  std::erase_if(layer.fields, [](const Field& field) { return field.personal; });
  return layer;
}

void keep_only_fields_of(const Layer& layer, Feature& feature) {
  std::erase_if(feature.cells, [&](const Cell& each) {
    return cell::is_list_item(each.name) || (cell::is_field(each.name) && layer.field(each.name) == nullptr);
  });
}

Selection::Selection(Node& from, const ExportRequest& wanted)
    : node{from}, request{wanted}, snapshot_{from.store.read()} {
  layer = snapshot_.catalogue().get(request.layer.id);
  if (request.for_public) layer = without_personal_fields(layer);
  sender = sender_of(node, snapshot_, request.layer.mode, request.at);
  sender.open_to_public = request.for_public;
}

void Selection::scan(Query::Show show, const std::function<void(const Feature&)>& visit) {
  if (request.for_public && layer.personal) return;
  snapshot_.scan(request.layer, {.show = show, .at = request.at}, [&](Feature&& feature) {
    node.check_running();
    if ((request.for_public && !feature.published()) || (request.only && !request.only->contains(feature.id)))
      return true;
    if (request.for_public) keep_only_fields_of(layer, feature);
    visit(feature);
    return true;
  });
}

}  // namespace xics
