#include <nlohmann/json.hpp>

#include "daemon/api/files/routes.hpp"
#include "daemon/api/files/transfer.hpp"
#include "daemon/api/views/view_query.hpp"
#include "daemon/exchange/export.hpp"
#include "daemon/exchange/import.hpp"
#include "daemon/formats/formats.hpp"
#include "storage/base/limits.hpp"
#include "storage/base/text.hpp"

namespace xics {
namespace {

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
  if (const std::string text = request.query_text("cells"); !text.empty()) {
    const Json rows = parse_json(text, "cells");
    for (const auto& row : rows.items()) {
      if (!row.value().is_object()) ask_for("cells", "cells has an object for each row, with the text for each column");
      for (const auto& each : row.value().items())
        options.cells[row.key()][each.key()] = text_member(row.value(), each.key()).value_or("");
    }
  }
  return options;
}

LeftRows left_rows_in(const Request& request) {
  const std::string choice = request.query_text("left");
  if (choice.empty() || choice == "keep") return LeftRows::keep;
  if (choice != "close" && choice != "remove") ask_for("left", "left is keep, close or remove, not {}", shown(choice));
  return choice == "close" ? LeftRows::close : LeftRows::remove;
}

Response post_import(Node& node, Request& request) {
  ImportRequest wanted{request.query_text("name"), request.query_text("layer"), std::nullopt, request.query_text("key"),
                       request.user};
  wanted.reading = read_options_in(request);
  wanted.dry_run = request.query_flag("dry_run");
  wanted.source = request.query_text("source");
  if (!wanted.source.empty()) check_name(wanted.source, "a source's name");
  wanted.modified = request.query_time("modified");
  wanted.newest = request.query_flag("newest");
  wanted.accept_moved = request.query_flag("accept_moved");
  wanted.left = left_rows_in(request);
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

Response get_export(Node& node, Request& request) {
  const LayerKey layer = layer_in(node, request);
  const std::string format =
      request.query.contains("format") ? request.query_text("format") : export_format_names().front();
  ExportRequest wanted{layer, format, request.query_time("at"), request.query_flag("public"),
                       request.query_text("model")};
  if (has_filter(request)) wanted.only = node.views.matching(view_from(node, request, layer, "", true));
  const ExportedFile exported = export_layer(node, wanted);
  return download(request, *exported.temporary, exported.media_type,
                  layer.id + (layer.mode == Mode::drill ? "-drill" : "") + exported.extension);
}

}  // namespace

Routes file_routes() {
  return {
      {"POST", "/api/import", Role::admin, "Import a file", &post_import, &admit_import},
      {"GET", "/api/{mode}/collections/{layer}/export", Role::viewer, "A layer as a file", &get_export},
  };
}

}  // namespace xics
