#include "daemon/exchange/pending.hpp"

#include <nlohmann/json.hpp>

#include "daemon/node/log.hpp"
#include "storage/base/error.hpp"
#include "storage/base/limits.hpp"

namespace xics {
namespace {

Path pending_folder(const Node& node) { return node.folder.path() / "importing"; }
Path copy_for(Path request_file) { return request_file.replace_extension(".file"); }

// By a rename that survives a power cut, or an old list could be imported again over a newer one.
void forget_pending(const Path& request_file) {
  const Path ended = Path{request_file}.replace_filename("ended");
  move_file(copy_for(request_file), ended);
  std::filesystem::remove(ended);
  std::filesystem::remove(request_file);
}

Json request_json(const ImportRequest& request, const ColumnChoices& new_fields) {
  const ReadOptions& reading = request.reading;
  return {{"name", request.name},
          {"layer", request.layer},
          {"mode", name_of(request.mode.value_or(Mode::live))},
          {"key", request.key},
          {"author", request.user.name},
          {"source", request.source},
          {"modified", request.modified ? format_stamp(*request.modified) : ""},
          {"newest", request.newest},
          {"left", request.left},
          {"encoding", reading.encoding},
          {"delimiter", reading.delimiter},
          {"header_row", reading.header_row},
          {"sheet", reading.sheet},
          {"crs", reading.crs},
          {"axes", reading.axes},
          {"columns", reading.columns},
          {"cells", reading.cells},
          {"new_fields", new_fields}};
}

ImportRequest request_from(const Json& json, const Catalogue& catalogue) {
  const auto text = [&](std::string_view key) { return text_or_empty(json, key); };
  ImportRequest request{
      .name = text("name"),
      .layer = text("layer"),
      .mode = mode_named(text("mode")),
      .key = text("key"),
      .user = {"", text("author")},
      .reading = {text("encoding"), text("delimiter"), json.at("header_row"), text("sheet"), text("crs"), text("axes"),
                  json.at("columns"), json.value("cells", CellCorrections{})},
      .source = text("source"),
      .modified = parse_rfc3339(text("modified")),
      .newest = json.at("newest"),
      .accept_moved = true,
      .left = json.at("left")};
  // If the first slice was stored, those must not be added again.
  const Layer* layer = catalogue.find(request.layer);
  for (const auto& [column, field] : json.at("new_fields").get<ColumnChoices>())
    if (layer != nullptr && layer->field(field) != nullptr) request.reading.columns[column] = field;
  return request;
}

}  // namespace

bool PendingImport::fits(const Node& node, const File& file) {
  // A generous guess, since a zipped list grows many times over when it is stored.
  constexpr std::uint64_t growth = 40;
  return free_disk_bytes(node.folder.path()) > limits::disk_reserve_bytes + growth * file.size();
}

PendingImport::PendingImport(const Node& node, const File& file, const ImportRequest& request,
                             const ColumnChoices& new_fields)
    : request_file_{pending_folder(node) / (Uuid::random().text() + ".json")} {
  make_folder(pending_folder(node));
  const TempFile copy{node.folder.temp_folder()};
  copy_stream(file.source(), [&](std::string_view piece) { copy.write(piece); });
  // The request first, so that no copy is ever left that nothing names.
  write_file(request_file_, json_text(request_json(request, new_fields)));
  try {
    copy.keep_as(copy_for(request_file_));
  } catch (const Error&) {
    std::filesystem::remove(request_file_);
    throw;
  }
}

void PendingImport::finish() const { forget_pending(request_file_); }

void finish_pending_imports(Node& node) {
  for (const Path& path : files_in(pending_folder(node), ".json")) {
    try {
      // Without its copy, it had not begun.
      if (!exists(copy_for(path))) {
        std::filesystem::remove(path);
        continue;
      }
      const ImportRequest request =
          request_from(parse_json(read_file(path), "an unfinished import"), *node.store.catalogue());
      const ImportReport report = import_file(node, File::open(copy_for(path)), request);
      log(Severity::warning, "finished an import into {} that had been cut short", report.layer.id);
      forget_pending(path);
    } catch (const std::exception& error) {
      log(Severity::error, "an import that was cut short is still unfinished: {}", error.what());
    }
  }
}

bool has_pending_import(const Node& node) { return !files_in(pending_folder(node), ".json").empty(); }

}  // namespace xics
