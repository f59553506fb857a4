#include "daemon/serve/assembly.hpp"

#include <nlohmann/json.hpp>
#include <set>

#include "daemon/node/notices.hpp"
#include "tests/support/checks.hpp"

namespace xics::test {
namespace {

constexpr Setting siren_zones{"siren.zone", Setting::Kind::list};

class Siren final : public Part {
  void add_notices(Json& notices) override { add_notice(notices, "siren", "The siren is silent"); }
  void add_status(Json& status) override { status["siren"] = "off"; }
};

Connector siren_connector() {
  return {{&siren_zones},
          [](Node&) -> std::unique_ptr<Part> { return std::make_unique<Siren>(); },
          {{"GET", "/api/siren", Role::viewer, "Where it sounds",
            [](Node& node, Request&) { return json_response(node.settings.list(siren_zones)); }}},
          [](const Json& status) { return "Siren " + text_or_empty(status, "siren") + '\n'; }};
}

}  // namespace

TEST_CASE("a connector brings its own setting, route, warning and status, and nothing else knows of it") {
  const ScratchFolder scratch;
  const TestBox template_box{"post"};
  std::filesystem::copy(Store::database_file(template_box.folder.path), scratch.path);
  const DataFolder folder = DataFolder::create(scratch.path, template_box.identity);
  write_file(folder.config_file(), "[siren]\nzones = ['coast', 'river']\n");
  CHECK_REFUSED("line 2: \"siren.zones\" is not a setting",
                static_cast<void>(Assembly::shipped().load_settings(folder)));

  const Assembly assembly{{siren_connector()}};
  const auto node = assembly.open_node(folder, std::move(*folder.try_lock()), assembly.load_settings(folder));
  const auto get = [&](const char* path) {
    Request request{.method = "GET", .target = path, .local = true};
    return parse_json(respond(assembly.routes(), *node, request).body, path);
  };
  CHECK(json_text(get("/api/siren")) == R"(["coast","river"])");
  const Json status = get("/api/status");
  CHECK(json_text(status["notices"]).find(R"({"code":"siren","text":"The siren is silent"})") != std::string::npos);
  CHECK(json_text(status["warnings"]).find("The siren is silent") != std::string::npos);
  CHECK(assembly.status_text(status) == "Siren off\n");
}

TEST_CASE("no two parts claim one setting or one route") {
  std::set<std::string> names;
  for (const Setting* setting : Assembly::shipped().settings())
    CHECK_MESSAGE(names.emplace(setting->name).second, setting->name);
  for (const Route& route : Assembly::shipped().routes())
    CHECK_MESSAGE(names.insert(fmt::format("{} {}", route.method, route.pattern)).second, route.pattern);
}

}  // namespace xics::test
