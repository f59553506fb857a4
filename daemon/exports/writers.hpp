#pragma once

#include "daemon/exchange/export.hpp"

namespace xics {

// The features of one export, as they may leave.
class Selection {
 public:
  Selection(Node& from, const ExportRequest& wanted);

  void scan(Query::Show show, const std::function<void(const Feature&)>& visit);

  Node& node;
  const ExportRequest& request;
  Layer layer;
  sip4d::Sender sender;

 private:
  Snapshot snapshot_;
};

// As configured, but naming the incident that is open, or was open at that time.
sip4d::Sender sender_of(const Node& node, Reader& reader, Mode mode, std::optional<Stamp> at = {});

Layer without_personal_fields(Layer layer);
// Keeps only what `layer` defines, since a field whose definition has not arrived might be personal. List items go too.
void keep_only_fields_of(const Layer& layer, Feature& feature);

// Each may replace the file, so it must be opened again afterwards.
void write_csv(Selection& selection, const TempFile& file);
void write_xlsx(Selection& selection, const TempFile& file);
void write_kml(Selection& selection, const TempFile& file);
void write_shapefiles(Selection& selection, const TempFile& file);
void write_geopackage(Selection& selection, const TempFile& file);
void write_standard_model(Selection& selection, const TempFile& file);

struct PackageContent {
  Mode mode;
  const Layer& layer;
  const sip4d::Sender& sender;
  // Called twice, and must give the same features.
  std::function<void(const std::function<void(const Feature&)>&)> scan;
  // Where an attachment's content would be.
  std::function<Path(const Hash&)> file_of;
};
// A SIP4D-ZIP with stamps, style and attachments. Its spool files lie beside `target` meanwhile.
void write_package(const PackageContent& content, const Path& target);

// A file of this folder that is built into the program.
Json export_data(std::string_view name);

}  // namespace xics
