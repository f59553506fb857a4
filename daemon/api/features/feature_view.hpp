#pragma once

#include "daemon/node/node.hpp"
#include "daemon/work/alerts.hpp"
#include "storage/base/json.hpp"
#include "sync/geojson/writer.hpp"

namespace xics {

// Writes a layer's features as the API shows them.
class FeatureView {
 public:
  enum class Detail {
    plain,
    // Adds `versions` and `conflicts`.
    versions,
    // The same without unset fields, so that it does not change with the layer's definition.
    copy,
  };
  // With `sync`, it also adds `replication`. All three must outlive the view.
  FeatureView(Reader& reader, const LayerKey& layer, Detail detail, const SyncStatus* sync = nullptr);

  void append(std::string& out, const Feature& feature) const;

 private:
  void add_versions(Json& more, const Feature& feature) const;
  void add_replication(Json& more, const Feature& feature) const;

  Reader& reader_;
  const LayerKey& layer_;
  Detail detail_;
  const SyncStatus* sync_;
  GeoJsonWriter writer_;
  std::optional<AlertView> alerts_;
};

Json attachment_json(std::string_view cell_name, const Attachment& attachment);
// The id under which receipts count this attachment's file: that of the revision that added it, on the originals'
// track.
IdSet file_ids_of(Reader& reader, const LayerKey& layer, Uuid feature, const Attachment& attachment);

}  // namespace xics
