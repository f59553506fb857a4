#include "daemon/exchange/import.hpp"

#include <mutex>
#include <nlohmann/json.hpp>

#include "daemon/exchange/list_writer.hpp"
#include "daemon/exchange/overlay.hpp"
#include "daemon/exchange/pending.hpp"
#include "daemon/exchange/pipeline.hpp"
#include "daemon/exchange/placing.hpp"
#include "daemon/exchange/preview.hpp"
#include "daemon/exchange/row_converter.hpp"
#include "daemon/exchange/settings.hpp"
#include "daemon/formats/formats.hpp"
#include "storage/base/error.hpp"
#include "storage/base/limits.hpp"
#include "storage/base/text.hpp"
#include "storage/edit/definitions.hpp"
#include "storage/edit/slices.hpp"

namespace xics {
namespace {

// Rows on their way from the reading thread to the writing one.
struct RowBatch {
  std::vector<ForeignFeature> features;
  std::vector<std::string> rejections;
  std::vector<Hash> files;
  std::size_t weight = 0;
};

// Which list is the newest, and which feature a row is, must not change while one is being written.
std::unique_lock<std::mutex> turn_at(const LayerKey& layer) {
  static std::mutex guard;
  static std::map<LayerKey, std::mutex> turns;
  std::unique_lock finding{guard};
  std::mutex& turn = turns[layer];
  finding.unlock();
  return std::unique_lock{turn};
}

class Importer {
 public:
  Importer(Node& node, const File& file, Source& source, const ImportRequest& request)
      : node_{node}, file_{file}, source_{source}, request_{request} {}

  ImportReport run() {
    const SourceInfo& info = source_.info();
    if (!request_.mode && !info.mode && info.needs_mode)
      ask_for("mode", "its testflg does not say whether this is real or a drill; give --mode live or --mode drill");
    report_.layer.mode = request_.mode.value_or(info.mode.value_or(Mode::live));
    notes_ = info.warnings;
    matching_ = match_columns(*node_.store.catalogue(), info, request_.layer, request_.reading.columns);
    if (record_layer::has(matching_.layer.id))
      fail(Errc::invalid, "{} holds the command post's own records, which no file can write; give another --layer",
           matching_.layer.id);
    if (request_.dry_run) report_.preview = std::make_shared<ImportPreview>(info, matching_);
    report_.layer.id = matching_.layer.id;
    const auto turn = request_.dry_run ? std::unique_lock<std::mutex>{} : turn_at(report_.layer);
    write();
    placer_.place(report_.layer, matching_.layer, notes_);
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

  // By column, the fields that the request has added on purpose.
  [[nodiscard]] ColumnChoices fields_asked_for() const {
    ColumnChoices fields;
    for (const auto& [column, choice] : request_.reading.columns)
      if (choice == add_column_as_field)
        fields.emplace(column, matching_.layer.fields[matching_.fields[find_column(source_.info(), column)]].name);
    return fields;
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

  // Not before there is a row to keep, so that a file of nothing but faults leaves no trace.
  void define(Transaction& transaction) {
    if (std::exchange(defined_, true) || (!matching_.is_new_layer && matching_.added_fields.empty())) return;
    // Someone may have changed the layer since the columns were matched.
    Layer layer = transaction.catalogue().find(matching_.layer.id) != nullptr
                      ? transaction.catalogue().get(matching_.layer.id)
                      : matching_.layer;
    for (const Field& field : matching_.layer.fields)
      if (layer.field(field.name) == nullptr) layer.fields.push_back(field);
    define_layer(transaction, node_.actor(request_.user), layer);
    if (!matching_.is_new_layer && !std::exchange(told_of_fields_, true))
      notes_.push_back(fmt::format(
          "{} that matched no field of {} {} added to it: {}", counted(matching_.added_fields.size(), "column"),
          layer.id, matching_.added_fields.size() == 1 ? "was" : "were", joined(matching_.added_fields, ", ")));
  }

  void write() {
    constexpr std::uint64_t most_rows_at_once = 1000;
    const SourceInfo& info = source_.info();
    ImportRequest settled = request_;
    settled.key = key_of(info);
    settled.mode = report_.layer.mode;
    if (!matching_.is_new_layer) settled.layer = matching_.layer.id;
    // With no daemon, nothing else is waiting to write.
    const bool sliced = node_.network != nullptr && info.rows > most_rows_at_once &&
                        (request_.dry_run || PendingImport::fits(node_, file_));
    RowConverter converter{info, matching_, settled.key, request_.source, node_.zone_offset};
    const Survey survey =
        survey_file(node_, source_, converter, report_.layer, matching_.layer, request_, sliced && !request_.dry_run);
    ListWriter writer{node_, file_, info, matching_, request_, survey, report_.layer};
    std::optional<PendingImport> pending;
    if (sliced && !request_.dry_run) pending.emplace(node_, file_, settled, fields_asked_for());
    try {
      Pipeline<RowBatch> rows{[&](const auto& emit) { read_rows(converter, emit); }};
      commit([&](Transaction& transaction) { return write_next(transaction, rows, writer); }, writer, sliced);
    } catch (const std::exception& error) {
      if (!pending) throw;
      fail(as_error(error).code(), "{}. Part of it is stored, and the rest follows when xics next starts",
           error.what());
    }
    if (pending) pending->finish();
    for (std::string& warning : converter.warnings()) notes_.push_back(std::move(warning));
    if (report_.preview) report_.preview->set_doubts(converter.doubts());
    if (missing_files_ > 0)
      notes_.push_back(fmt::format("the file names {} that it does not carry", counted(missing_files_, "attachment")));
    writer.report_to(report_, notes_);
  }

  void commit(const std::function<bool(Transaction&)>& step, ListWriter& writer, bool sliced) {
    bool more = true;
    const auto before_commit = [&](Transaction& transaction) {
      if (request_.dry_run) throw DryRunEnded{};
      more ? writer.note_written(transaction) : writer.record(transaction);
    };
    const auto all_at_once = [&](Transaction& transaction) {
      while (more) more = step(transaction);
      before_commit(transaction);
    };
    while (more) {
      try {
        if (sliced)
          write_in_slices(
              node_.store, [&](Transaction& transaction) { return more = step(transaction); }, before_commit);
        else
          node_.store.write(all_at_once, Store::Size::bulk);
      } catch (const DryRunEnded&) {
        // Doing it all and undoing it is what makes the counts those of the real thing.
        defined_ = false;
      }
    }
  }

  // One row, or the change from one batch to the next. Returns false at the end.
  bool write_next(Transaction& transaction, Pipeline<RowBatch>& rows, ListWriter& writer) {
    if (next_in_batch_ < batch_.features.size()) {
      define(transaction);
      merge(transaction, writer, std::move(batch_.features[next_in_batch_++]));
      return true;
    }
    for (const Hash& sha256 : std::exchange(batch_.files, {})) transaction.mark_blob_held(sha256);
    if (request_.progress && !batch_.features.empty())
      request_.progress(report_.created + report_.updated + report_.unchanged + report_.rejected, source_.info().rows);
    node_.check_running();
    auto next = rows.next();
    batch_ = next ? std::move(*next) : RowBatch{};
    next_in_batch_ = 0;
    for (std::string& message : batch_.rejections) reject(std::move(message));
    if (source_.info().rows == 0) define(transaction);
    return next || writer.settle_left_row(transaction, report_.rejected > 0);
  }

  void merge(Transaction& transaction, ListWriter& writer, ForeignFeature feature) {
    const Uuid id = feature.id;
    placer_.see(feature, writer.id_of(feature));
    try {
      const Imported outcome = writer.merge(transaction, std::move(feature));
      ++(outcome == Imported::created   ? report_.created
         : outcome == Imported::updated ? report_.updated
                                        : report_.unchanged);
    } catch (const Error& error) {
      if (error.code() != Errc::too_large) throw;
      reject(fmt::format("rejected feature {}: {}", id.text(), error.what()));
    }
  }

  Node& node_;
  const File& file_;
  Source& source_;
  const ImportRequest& request_;
  AddressPlacer placer_{node_, request_};
  Matching matching_;
  RowBatch batch_;
  std::size_t next_in_batch_ = 0;
  ImportReport report_;
  std::vector<std::string> notes_;
  std::uint64_t missing_files_ = 0;
  bool defined_ = false;
  bool told_of_fields_ = false;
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
  for (const LeftRow& row : report.left)
    if (json["left"].size() < 1000) json["left"].push_back({{"id", row.id.text()}, {"name", row.name}});
  if (report.preview) json["preview"] = report.preview->to_json();
  return json;
}

ImportReport import_file(Node& node, const File& file, const ImportRequest& request) {
  try {
    const SourceOptions options{request.name, node.folder.temp_folder(), node.zone_offset, request.reading,
                                helper_of(node)};
    if (const Format* picture = picture_format_of(file)) return import_overlay(node, *picture, file, request, options);
    const auto source = open_source(file, options);
    ImportReport report = Importer{node, file, *source, request}.run();
    if (!request.dry_run) node.reconcile();
    return report;
  } catch (const Error& error) {
    throw error.at("cannot import " + (request.name.empty() ? "the file" : shown(request.name)));
  }
}

}  // namespace xics
