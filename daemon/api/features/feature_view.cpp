#include "daemon/api/features/feature_view.hpp"

#include <nlohmann/json.hpp>

#include "daemon/node/status.hpp"
#include "daemon/work/search_marks.hpp"
#include "storage/base/error.hpp"
#include "storage/db/sight.hpp"
#include "storage/edit/entry.hpp"
#include "storage/model/merge.hpp"
#include "storage/model/value_json.hpp"

namespace xics {
namespace {

void add_list_items(Json& more, const Feature& feature) {
  for (const Cell& each : feature.cells) {
    if (const auto attachment = Attachment::from_cell(each.name, each.value))
      more["attachments"].push_back(attachment_json(each.name, *attachment));
    if (each.name.starts_with(cell::acknowledgement_prefix) && !each.value.is_null())
      more["acknowledged"].push_back(
          {{"name", each.name.substr(cell::acknowledgement_prefix.size())}, {"time", to_json(each.value)}});
  }
}

}  // namespace

Json attachment_json(std::string_view cell_name, const Attachment& attachment) {
  return {{"id", cell_name.substr(cell::attachment_prefix.size())},
          {"name", attachment.name},
          {"type", attachment.media_type},
          {"size", attachment.original.size},
          {"sha256", to_hex(view_of(attachment.original.sha256))},
          {"thumbnail", attachment.thumbnail.has_value()}};
}

IdSet file_ids_of(Reader& reader, const LayerKey& layer, Uuid feature, const Attachment& attachment) {
  IdSet of_feature;
  for (const auto& [writer, seqs] : reader.revision_ids(layer, feature).on(Track::attachments))
    of_feature.add(writer.on(Track::originals), seqs);
  return reader.ids_of_blob(attachment.original.sha256).common(of_feature);
}

FeatureView::FeatureView(Reader& reader, const LayerKey& layer, Detail detail, const SyncStatus* sync)
    : reader_{reader},
      layer_{layer},
      detail_{detail},
      sync_{sync},
      writer_{detail == Detail::copy
                  ? GeoJsonWriter{Layer{}}
                  : GeoJsonWriter{Veil{reader.catalogue(), layer}.covered(reader.catalogue().get(layer.id))}} {
  if (layer.id == alert_layer) alerts_.emplace(reader, layer);
}

void FeatureView::add_versions(Json& more, const Feature& feature) const {
  const bool needs_history = feature.deleted() || std::any_of(feature.cells.begin(), feature.cells.end(),
                                                              [](const Cell& each) { return each.contested; });
  const std::vector<Revision> revisions =
      needs_history ? reader_.revisions(layer_, feature.id) : std::vector<Revision>{};
  const Merge merge{revisions};
  Json versions = Json::object();
  for (const Cell& each : feature.cells)
    for (const Version version : each.contested ? merge.versions(each.name) : std::vector{each.version()})
      versions[each.name].push_back(version.text());
  more["versions"] = std::move(versions);
  Json& conflicts = more["conflicts"] = Json::array();
  for (const Conflict& conflict : merge.conflicts()) conflicts.push_back(conflict.field);
}

void FeatureView::add_replication(Json& more, const Feature& feature) const {
  Json replication = replication_of(reader_.revision_ids(layer_, feature.id), *sync_);
  IdSet files;
  for (const Attachment& attachment : attachments_of(feature))
    files.add(file_ids_of(reader_, layer_, feature.id, attachment));
  if (!files.empty()) replication["attachments"] = replication_of(files, *sync_);
  more["replication"] = std::move(replication);
}

void FeatureView::append(std::string& out, const Feature& feature) const {
  // A feature that a write returned has not come through a Reader.
  const Veil veil{reader_.catalogue(), layer_};
  if (veil.hides(feature)) no_such_feature(layer_, feature.id, false);
  if (veil.hides_cells()) {
    Feature covered = feature;
    veil.cover(covered);
    if (covered.cells.size() < feature.cells.size()) return append(out, covered);
  }
  std::string members = fmt::format(R"(,"updated":"{}")", format_stamp(feature.updated()));
  Json more;
  if (feature.deleted()) more["deleted"] = to_json(feature.value(cell::deleted));
  add_list_items(more, feature);
  const auto alert = alerts_ ? std::optional{alerts_->describe(feature, more)} : std::nullopt;
  if (detail_ != Detail::plain) add_versions(more, feature);
  if (detail_ != Detail::plain && layer_.id == search_area_layer) {
    const std::vector<Revision> revisions = reader_.revisions(layer_, feature.id);
    more["marks"] = search_marks_json(revisions);
    more["counts_as"] = counted_search_status(revisions);
  }
  if (sync_ != nullptr) add_replication(more, feature);
  if (!more.empty()) {
    const std::string object = json_text(more);
    members.append(",").append(object, 1, object.size() - 2);
  }
  writer_.append(out, alert ? *alert : feature, members);
}

}  // namespace xics
