#include <unistd.h>

#include <nlohmann/json.hpp>

#include "daemon/cli/client.hpp"
#include "daemon/cli/pack_command.hpp"
#include "daemon/exchange/file_date.hpp"
#include "daemon/formats/formats.hpp"
#include "daemon/formats/shapefile/parts.hpp"
#include "storage/base/charset.hpp"
#include "storage/base/text.hpp"
#include "sync/sip4d/validate.hpp"

namespace xics {
namespace {

// One line that rewrites itself, and only on a terminal.
class ProgressLine {
 public:
  ProgressLine(const ProgressLine&) = delete;
  ProgressLine& operator=(const ProgressLine&) = delete;
  ProgressLine() = default;
  ~ProgressLine() { show(""); }

  void show(const std::string& text) const {
    if (on_terminal_) static_cast<void>(std::fputs(("\r\x1B[K" + text).c_str(), stderr));
  }

 private:
  bool on_terminal_ = ::isatty(STDERR_FILENO) != 0;
};

Json import_with_progress(Client& client, Request request) {
  const ProgressLine progress;
  progress.show("Reading the file");
  std::string lines;
  Json last;
  client.call(std::move(request), [&](std::string_view bytes) {
    lines += bytes;
    for (std::size_t end = 0; (end = lines.find('\n')) != std::string::npos; lines.erase(0, end + 1)) {
      last = parse_json(std::string_view{lines}.substr(0, end), "the daemon's answer");
      if (const Json* step = member(last, "progress")) {
        const std::uint64_t done = (*step)["done"];
        const std::uint64_t total = (*step)["total"];
        progress.show(fmt::format("Importing {} of {} ({}%)", grouped(done), grouped(total),
                                  100 * done / std::max<std::uint64_t>(total, 1)));
      }
    }
  });
  if (const Json* problem = member(last, "problem")) fail(Errc::invalid, "{}", text_or_empty(*problem, "detail"));
  if (!last.contains("result"))
    fail(Errc::unavailable, "the daemon stopped before the import ended. Running it again is harmless");
  return last["result"];
}

std::string column_choices(const Arguments& arguments) {
  Json choices;
  for (const std::string& each : arguments.list("--column")) {
    const std::size_t sign = each.rfind('=');
    if (sign == std::string::npos) throw UsageError{"--column must be NAME=FIELD, not " + shown(each)};
    choices[each.substr(0, sign)] = each.substr(sign + 1);
  }
  return choices.is_null() ? "" : json_text(choices);
}

std::shared_ptr<const File> file_to_import(const std::string& name) {
  auto file = open_input(name);
  const bool is_loose_shapefile = ascii_lower(name).ends_with(".shp") && file->read_at(0, 2) != "PK";
  return is_loose_shapefile ? zipped_shapefile(name, std::filesystem::temp_directory_path()) : file;
}

std::string import_summary(const Json& report, bool dry_run) {
  std::string text;
  if (const Json* preview = member(report, "preview"))
    for (const Json& column : preview->value("columns", Json::array()))
      text += fmt::format("{} -> {}{}{}\n", shown(text_or_empty(column, "name")), text_or_empty(column, "target"),
                          column["new"] ? fmt::format(" (new, {})", text_or_empty(column, "type")) : "",
                          column.value("personal", false) ? " (personal)" : "");
  if (report.contains("overlay"))
    text += fmt::format("Made the overlay {}. The other boxes will get it.\n", shown(text_or_empty(report, "overlay")));
  else
    text += fmt::format("Read {} into the {} layer {}: {} created, {} updated, {} unchanged, {} rejected.\n",
                        counted(report["read"], "feature"), report["mode"].get<std::string>(),
                        report["layers"][0].get<std::string>(), grouped(report["created"]), grouped(report["updated"]),
                        grouped(report["unchanged"]), grouped(report["rejected"]));
  return dry_run ? text + "This was a dry run: nothing was written.\n" : text;
}

int import_command(const Arguments& arguments) {
  Client client{arguments};
  const std::string name = Path{arguments.text("FILE")}.filename().string();
  const auto modified = name == "-" ? std::nullopt : time_saved(arguments.text("FILE"));
  Request request{"POST", "/api/import" + query_string({{"name", name == "-"     ? ""
                                                                 : is_utf8(name) ? name
                                                                                 : decoded(name, "CP932").value_or("")},
                                                        {"layer", arguments.text("--layer")},
                                                        {"mode", arguments.text("--mode")},
                                                        {"key", arguments.text("--key")},
                                                        {"source", arguments.text("--source")},
                                                        {"left", arguments.text("--left")},
                                                        {"newest", arguments.text("--newest")},
                                                        {"accept_moved", arguments.text("--accept-moved")},
                                                        {"modified", modified ? format_stamp(*modified) : ""},
                                                        {"columns", column_choices(arguments)},
                                                        {"cells", arguments.text("--cells")},
                                                        {"encoding", arguments.text("--encoding")},
                                                        {"delimiter", arguments.text("--delimiter")},
                                                        {"header_row", arguments.text("--header-row")},
                                                        {"sheet", arguments.text("--sheet")},
                                                        {"crs", arguments.text("--crs")},
                                                        {"axes", arguments.text("--axes")},
                                                        {"dry_run", arguments.text("--dry-run")},
                                                        {"progress", "true"}})};
  request.upload = file_to_import(arguments.text("FILE"));
  const Json report = import_with_progress(client, std::move(request));
  for (const Json& warning : report["warnings"]) tell("warning: {}", warning.get<std::string>());
  print_result(arguments.has("--json") ? json_text(report) + '\n' : import_summary(report, arguments.has("--dry-run")));
  return report["rejected"] == 0 ? exit_done : exit_failed;
}

// The layer may be given by its title. An empty export is most often a matter of the other mode.
std::string layer_to_export(Client& client, const std::string& name, const std::string& mode) {
  std::string id = name;
  if (!is_layer_id(name))
    for (const Json layers = client.call("GET", "/api/layers"); const Json& layer : layers["layers"])
      for (const Json& title : layer.value("title", Json::object()))
        if (title == name && (id == name || layer.value("preset", "") == "responder")) id = layer["id"];
  const auto count_in = [&](const std::string& which) -> std::uint64_t {
    return client.call("GET", fmt::format("/api/{}/collections/{}", which, percent_encoded(id)))["count"];
  };
  const std::string other = mode == "live" ? "drill" : "live";
  if (const std::uint64_t there = count_in(mode) == 0 ? count_in(other) : 0; there > 0)
    tell("Note: {} is empty in {}, but has {} in {}; see --mode.", id, mode, counted(there, "feature"), other);
  return id;
}

int export_command(const Arguments& arguments) {
  const std::string output = arguments.text("--output");
  const Format* by_ending = export_format_for(output);
  const std::string format = arguments.has("--format") ? arguments.text("--format")
                             : by_ending != nullptr    ? std::string{by_ending->name}
                                                       : export_format_names().front();
  if (format == "shp" && ascii_lower(output).ends_with(".shp"))
    throw UsageError{"a shapefile is several files, so it is written as a ZIP. Give -o " + output + ".zip"};
  Client client{arguments};
  const auto at = parse_time(arguments.text("--at"), client.zone_offset());
  if (arguments.has("--at") && !at)
    throw UsageError{"--at must be a time such as 2026-03-11T14:46:00+09:00, not " + shown(arguments.text("--at"))};
  const std::string mode = arguments.has("--mode") ? arguments.text("--mode") : "live";
  const std::string layer = layer_to_export(client, arguments.text("--layer"), mode);
  const std::string query = query_string({{"format", format},
                                          {"at", at ? format_stamp(*at) : ""},
                                          {"public", arguments.text("--public")},
                                          {"model", arguments.text("--model")}});
  write_output(output, [&](const ByteSink& sink) {
    client.call({"GET", fmt::format("/api/{}/collections/{}/export{}", mode, layer, query)}, sink);
  });
  if (!arguments.has("--format") && by_ending == nullptr && output != "-")
    tell("Note: {} is a SIP4D-ZIP, since its ending names no format that xics writes. --format takes {}.",
         shown(Path{output}.filename().string()), joined(export_format_names(), ", "));
  return exit_done;
}

int validate_command(const Arguments& arguments) {
  const std::string name = arguments.text("FILE");
  const auto file = open_input(name);
  std::uint64_t faults = 0;
  std::uint64_t features = 0;
  try {
    features = sip4d::validate(ZipReader{*file}, [&](const std::string& fault) {
      ++faults;
      print_result(fault + '\n');
    });
  } catch (const Error& error) {
    throw error.at(name);
  }
  if (faults > 0) fail(Errc::invalid, "{} has {}", name, counted(faults, "fault"));
  print_result(fmt::format("{} is a valid SIP4D-ZIP with {}.\n", name, counted(features, "feature")));
  return exit_done;
}

int unpack_command(const Arguments& arguments) {
  Client client{arguments};
  Request request{"POST", "/api/bundle"};
  request.upload = open_input(arguments.text("FILE"));
  const Json report = client.call(std::move(request));
  print_result(arguments.has("--json")
                   ? json_text(report) + '\n'
                   : fmt::format("From {}: {}, of which {} new, and {}.\n", report["packer"].get<std::string>(),
                                 counted(report["revisions"], "edit"), grouped(report["new_revisions"]),
                                 counted(report["new_files"], "new file")));
  for (const Json& warning : report["warnings"]) tell("xics: {}", warning.get<std::string>());
  return report["complete"] ? exit_done : exit_failed;
}

}  // namespace

Commands exchange_commands() {
  using enum Option::Kind;
  const Option output = output_option();
  return {
      {"import",
       "Merge a SIP4D-ZIP, GeoJSON, CSV, workbook, shapefile, KML, GML, GeoPackage or GPX file, or lay a GeoTIFF over "
       "the "
       "map. Importing it again changes nothing",
       "import shelters.zip --data post\nimport places.geojson --data post --layer places --key 共通ID\n"
       "import 避難所一覧.xlsx --data post --layer shelter --key 番号 --column 場所=address --dry-run\n"
       "import zones.shp --data post --crs jgd2011:9",
       {{"FILE", "", "The file; - for standard input", required},
        data_option(),
        {"--layer", "ID", "An existing layer, or a new one made from the file's columns"},
        mode_option("Without it, a SIP4D-ZIP's testflg decides, and other files are live"),
        {"--key", "COLUMN", "The column that tells rows apart, so that a newer list updates them"},
        {"--source", "NAME", "Who issues the list, where the file names no municipality or author"},
        {"--left",
         "WHAT",
         "What becomes of rows that have left the list; the default is keep",
         optional,
         {"keep", "close", "remove"}},
        {"--newest", "", "Take it as its source's newest list, whatever its date", flag},
        {"--accept-moved", "", "Let a key turn into a plainly different place", flag},
        {"--dry-run", "", "Show the column matching and the counts, and write nothing", flag},
        {"--column", "NAME=FIELD",
         "Where a column goes: a field, + (new), - (nowhere), @lat, @lon, @x, @y, @latlon, @mgrs or @wkt", repeated},
        {"--cells", "JSON", R"(Text in place of some cells: {"line 3": {"人数": "30"}})"},
        {"--encoding", "NAME", "utf-8, cp932, euc-jp or utf-16le, where the bytes leave it open"},
        {"--delimiter", "C", "The character between cells, or tab"},
        {"--header-row", "N", "The line that names the columns"},
        {"--sheet", "NAME", "One of several sheets, layers or zipped files; * for all sheets or layers"},
        {"--crs", "NAME", "jgd2011, tokyo, a plane rectangular zone such as jgd2011:9, or EPSG:CODE"},
        {"--axes", "HOW", "Whether to swap X and Y, where the positions leave it open", optional, {"keep", "swap"}},
        json_option()},
       &import_command},
      {"export",
       "Write a layer to a file",
       "export --data post --layer shelter -o shelters.zip\nexport --data post --layer search_rescue --format geojson "
       "--at 2026-03-11T15:00:00+09:00 -o -",
       {data_option(),
        {"--layer", "ID", "The layer", required},
        mode_option("The default is live"),
        {"--format", "F", "The default follows the file's ending, or is sip4d", optional, export_format_names()},
        {"--at", "TIME", "As it stood then"},
        {"--public", "", "Only published features, without personal fields", flag},
        {"--model", "CODE", "As a standard SIP4D model: 01-001-01 for shelters, 01-005-01 or 01-005-02 for roads"},
        output},
       &export_command},
      {"validate",
       "List every way in which a SIP4D-ZIP breaks the strict rules",
       "validate shelters.zip",
       {{"FILE", "", "The file", required}},
       &validate_command},
      {"pack",
       "Write an encrypted bundle to carry on a stick. What does not fit is left out, least urgent first",
       "pack --data unit1 -o /media/stick/unit1.xics\npack --data post --for unit-1 -o reply.xics",
       {data_option(),
        {"--for", "NAME", "Only what that node was last known to lack"},
        {"--max-size", "SIZE", "At most this much, such as 700M. The default is what fits the disk"},
        {"--tidy", "", "Then remove the bundles beside it whose content is all in the new one", flag},
        output},
       &pack_command},
      {"unpack",
       "Merge a bundle. Repeating it is harmless",
       "unpack /media/stick/unit1.xics --data post",
       {{"FILE", "", "The bundle", required}, data_option(), json_option()},
       &unpack_command},
  };
}

}  // namespace xics
