#include <nlohmann/json.hpp>

#include "daemon/cli/client.hpp"
#include "storage/base/charset.hpp"
#include "storage/base/text.hpp"

namespace xics {
namespace {

std::string atlas_file_text(const Json& file) {
  std::vector<std::string> contents;
  for (const Json& each : file["contents"])
    contents.push_back(fmt::format("{} of {} from {}", counted(each["rows"], "row"), shown(text_or_empty(each, "kind")),
                                   shown(text_or_empty(each, "title"))));
  if (contents.empty()) contents.emplace_back(file.contains("problem") ? "not usable" : "not here yet");
  return fmt::format("{}  {}: {}\n", text_or_empty(file, "id"), shown(text_or_empty(file, "name")),
                     joined(contents, ", "));
}

void tell_atlas_gaps(const Json& atlas) {
  for (const Json& gap : atlas["gaps"]) tell("Note: {}", gap.get<std::string>());
  for (const Json& file : atlas["files"])
    if (file.contains("problem"))
      tell("Warning: {} is not used: {}", shown(text_or_empty(file, "name")), text_or_empty(file, "problem"));
}

// One file that is refused does not keep the others out.
int add_to_atlas(const Arguments& arguments) {
  Client client{arguments};
  int status = exit_done;
  for (const std::string& path : arguments.list("FILE")) {
    try {
      std::string name = path == "-" ? "" : Path{path}.filename().string();
      if (!is_utf8(name)) name = decoded(name, "CP932").value_or("");
      Request request{"POST",
                      "/api/atlas" + query_string({{"name", name}, {"encoding", arguments.text("--encoding")}})};
      request.upload = open_input(path);
      const Json added = client.call(std::move(request));
      print_result(atlas_file_text(added));
      for (const Json& note : added["notes"]) tell("Note: {}: {}", shown(name), note.get<std::string>());
    } catch (const Error& error) {
      tell("xics: {}", error.what());
      status = exit_failed;
    }
  }
  tell_atlas_gaps(client.call("GET", "/api/atlas"));
  return status;
}

int list_atlas(const Arguments& arguments) {
  const Json atlas = Client{arguments}.call("GET", "/api/atlas");
  if (arguments.has("--json")) {
    print_result(json_text(atlas, 2) + '\n');
    return exit_done;
  }
  for (const Json& file : atlas["files"]) print_result(atlas_file_text(file));
  if (atlas["files"].empty()) tell("The atlas is empty. See `xics atlas add --help`.");
  tell_atlas_gaps(atlas);
  return exit_done;
}

int remove_from_atlas(const Arguments& arguments) {
  Client client{arguments};
  const std::string wanted = arguments.text("NAME");
  const Json atlas = client.call("GET", "/api/atlas");
  std::size_t removed = 0;
  for (const Json& file : atlas["files"]) {
    if (file["name"] != wanted && file["id"] != wanted) continue;
    client.call("DELETE", "/api/references/" + text_or_empty(file, "id"));
    ++removed;
  }
  if (removed == 0) fail(Errc::not_found, "the atlas has no file {}; see `xics atlas list`", shown(wanted));
  return exit_done;
}

}  // namespace

Commands atlas_commands() {
  using enum Option::Kind;
  constexpr std::string_view adding =
      "atlas add latest.csv N03-20240101_17_GML.zip --data post\n"
      "atlas add tblT001101H*.zip --data post";
  return {
      {"atlas", "Give the box addresses, boundaries and the census", adding, {}, nullptr},
      {"atlas add",
       "Add town points, municipal boundaries, JMA's code tables or area shapes, or e-Stat's population mesh",
       adding,
       {{"FILE", "", "Files as they were downloaded; each is known by its content", several},
        data_option(),
        {"--encoding", "NAME", "The character set, where the bytes leave it in doubt"}},
       &add_to_atlas},
      {"atlas list", "List the atlas's files", "atlas list --data post", {data_option(), json_option()}, &list_atlas},
      {"atlas remove",
       "Remove a file from the atlas, on every box",
       "atlas remove latest.csv --data post",
       {{"NAME", "", "Its name or id, as `xics atlas list` shows them", required}, data_option()},
       &remove_from_atlas},
  };
}

}  // namespace xics
