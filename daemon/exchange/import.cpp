#include "daemon/exchange/import.hpp"

#include <nlohmann/json.hpp>

#include "daemon/exchange/overlay.hpp"
#include "daemon/exchange/pipeline.hpp"
#include "daemon/exchange/preview.hpp"
#include "daemon/exchange/row_converter.hpp"
#include "daemon/exchange/settings.hpp"
#include "daemon/formats/formats.hpp"
#include "storage/base/error.hpp"
#include "storage/base/limits.hpp"
#include "storage/base/text.hpp"
#include "storage/edit/definitions.hpp"
#include "storage/edit/foreign.hpp"

namespace xics {
namespace {

// Rows on their way from the reading thread to the writing one.
struct RowBatch {
  std::vector<ForeignFeature> features;
  std::vector<std::string> rejections;
  std::vector<Hash> files;
  std::size_t weight = 0;
};

class Importer {
 public:
  Importer(Node& node, Source& source, const ImportRequest& request)
      : node_{node}, source_{source}, request_{request} {}

  ImportReport run() {
    const SourceInfo& info = source_.info();
    if (!request_.mode && !info.mode && info.needs_mode)
      ask_for("mode", "its testflg does not say whether this is real or a drill; give --mode live or --mode drill");
    report_.layer.mode = request_.mode.value_or(info.mode.value_or(Mode::live));
    notes_ = info.warnings;
    try {
      node_.store.write([&](Transaction& transaction) { write(transaction); }, Store::Size::bulk);
    } catch (const DryRunEnded&) {
      // Doing it all and undoing it is what makes the counts those of the real thing.
    }
    if (report_.rejected > most_listed)
      report_.warnings.push_back(fmt::format("{} more were rejected", grouped(report_.rejected - most_listed)));
    report_.warnings.insert(report_.warnings.end(), notes_.begin(), notes_.end());
    return std::move(report_);
  }

 private:
  static constexpr std::uint64_t most_listed = 1000;

  struct DryRunEnded {};

  [[nodiscard]] std::string key_of(const SourceInfo& info) const {
    if (request_.key.empty())
      for (const std::string& key : request_.possible_keys)
        for (const SourceColumn& column : info.columns)
          if (label_key(column.name) == label_key(key) && !info.key_column) return key;
    return request_.key;
  }

  void take_attachments(const ForeignFeature& feature, RowBatch& batch) {
    BlobStore& blobs = node_.store.blobs();
    for (const ForeignFeature::Cell& each : feature.cells) {
      const auto attachment = Attachment::from_cell(each.name, each.value);
      if (!attachment) continue;
      for (const std::optional<Blob>& blob : {std::optional{attachment->original}, attachment->thumbnail}) {
        if (!blob || blobs.has(blob->sha256)) continue;
        const ByteSource content = source_.open_attachment(*blob);
        if (!content) {
          if (blob == attachment->original) ++missing_files_;
          continue;
        }
        blobs.check_room(blob->size);
        if (blobs.add(content) != *blob)
          fail(Errc::invalid, "the attachment {} does not match its hash", shown(attachment->name));
        batch.files.push_back(blob->sha256);
      }
    }
  }

  void read_rows(RowConverter& converter, const Pipeline<RowBatch>::Emit& emit) {
    RowBatch batch;
    source_.read([&](SourceRow& row) {
      try {
        if (report_.preview) report_.preview->see(row);
        ForeignFeature feature = converter.convert(row);
        if (report_.preview)
          report_.preview->add(feature);
        else
          take_attachments(feature, batch);
        for (const ForeignFeature::Cell& each : feature.cells) batch.weight += each.value.weight() + sizeof each;
        batch.features.push_back(std::move(feature));
      } catch (const Error& error) {
        if (!error.is_bad_input()) throw;
        batch.rejections.push_back(fmt::format("rejected {}: {}", row.place(), error.what()));
        batch.weight += limits::kib;
      }
      if (batch.weight > 512 * limits::kib) emit(std::exchange(batch, {}));
    });
    emit(std::move(batch));
  }

  void reject(std::string message) {
    if (++report_.rejected <= most_listed) report_.warnings.push_back(std::move(message));
  }

  void define(Transaction& transaction, const Matching& matching, const Actor& actor) {
    if (std::exchange(defined_, true) || (!matching.is_new_layer && matching.added_fields.empty())) return;
    define_layer(transaction, actor, matching.layer);
    if (!matching.is_new_layer)
      notes_.push_back(fmt::format(
          "{} that matched no field of {} {} added to it: {}", counted(matching.added_fields.size(), "column"),
          matching.layer.id, matching.added_fields.size() == 1 ? "was" : "were", joined(matching.added_fields, ", ")));
  }

  void write(Transaction& transaction) {
    const SourceInfo& info = source_.info();
    const Matching matching = match_columns(transaction.catalogue(), info, request_.layer, request_.reading.columns);
    if (record_layer::has(matching.layer.id))
      fail(Errc::invalid, "{} holds the command post's own records, which no file can write; give another --layer",
           matching.layer.id);
    if (request_.dry_run) report_.preview = std::make_shared<ImportPreview>(info, matching);
    const std::string key = key_of(info);
    report_.layer.id = matching.layer.id;
    const Actor actor = node_.actor(request_.user);
    const ForeignFile file{info.author.empty() ? actor.author : info.author, info.date, actor.now, !key.empty()};
    RowConverter converter{info, matching, key, node_.zone_offset};
    if (info.rows == 0) define(transaction, matching, actor);

    Pipeline<RowBatch> rows{[&](const auto& emit) { read_rows(converter, emit); }};
    while (auto batch = rows.next()) {
      node_.check_running();
      for (std::string& message : batch->rejections) reject(std::move(message));
      // Not before there is a row to keep, so that a file of nothing but faults leaves no trace.
      if (!batch->features.empty()) define(transaction, matching, actor);
      for (ForeignFeature& feature : batch->features) merge(transaction, matching.layer, file, std::move(feature));
      for (const Hash& sha256 : batch->files) transaction.mark_blob_held(sha256);
      if (request_.progress)
        request_.progress(report_.created + report_.updated + report_.unchanged + report_.rejected, info.rows);
    }
    for (std::string& warning : converter.warnings()) notes_.push_back(std::move(warning));
    if (missing_files_ > 0)
      notes_.push_back(fmt::format("the file names {} that it does not carry", counted(missing_files_, "attachment")));
    if (request_.dry_run) throw DryRunEnded{};
  }

  void merge(Transaction& transaction, const Layer& layer, const ForeignFile& file, ForeignFeature feature) {
    const Uuid id = feature.id;
    try {
      const Imported outcome = merge_foreign(transaction, report_.layer, layer, file, std::move(feature));
      ++(outcome == Imported::created   ? report_.created
         : outcome == Imported::updated ? report_.updated
                                        : report_.unchanged);
    } catch (const Error& error) {
      if (error.code() != Errc::too_large) throw;
      reject(fmt::format("rejected feature {}: {}", id.text(), error.what()));
    }
  }

  Node& node_;
  Source& source_;
  const ImportRequest& request_;
  ImportReport report_;
  std::vector<std::string> notes_;
  std::uint64_t missing_files_ = 0;
  bool defined_ = false;
};

}  // namespace

Json to_json(const ImportReport& report) {
  Json json{{"read", report.created + report.updated + report.unchanged + report.rejected},
            {"created", report.created},
            {"updated", report.updated},
            {"unchanged", report.unchanged},
            {"rejected", report.rejected},
            {"layers", report.overlay.empty() ? Json::array({report.layer.id}) : Json::array()},
            {"mode", name_of(report.layer.mode)},
            {"warnings", report.warnings}};
  if (!report.overlay.empty()) json["overlay"] = report.overlay;
  if (report.preview) json["preview"] = report.preview->to_json();
  return json;
}

ImportReport import_file(Node& node, const File& file, const ImportRequest& request) {
  try {
    const SourceOptions options{request.name, node.folder.temp_folder(), node.zone_offset, request.reading,
                                helper_of(node)};
    if (const Format* picture = picture_format_of(file)) return import_overlay(node, *picture, file, request, options);
    const auto source = open_source(file, options);
    return Importer{node, *source, request}.run();
  } catch (const Error& error) {
    throw error.at("cannot import " + (request.name.empty() ? "the file" : shown(request.name)));
  }
}

}  // namespace xics
