#include <nlohmann/json.hpp>
#include <thread>

#include "daemon/cli/client.hpp"
#include "daemon/cli/status_text.hpp"
#include "daemon/node/first_run.hpp"
#include "daemon/node/log.hpp"
#include "daemon/node/upkeep/repair.hpp"
#include "daemon/serve/assembly.hpp"
#include "daemon/serve/caretaker.hpp"
#include "daemon/serve/daemon.hpp"
#include "daemon/serve/settings.hpp"
#include "daemon/serve/socket_client.hpp"

namespace xics {
namespace {

std::string flag_of(const Setting& setting) { return fmt::format("--{}", setting.name); }

std::vector<Option> serve_options() {
  std::vector<Option> options{
      data_option(),
      {"--setup", "", "If DIR holds no node, wait to be set up from the app (at 0.0.0.0:8080)", Option::Kind::flag}};
  for (const Setting* setting : Assembly::shipped().settings())
    if (!setting->flag.help.empty())
      options.push_back({flag_of(*setting), setting->flag.value, setting->flag.help,
                         setting->kind == Setting::Kind::flag   ? Option::Kind::flag
                         : setting->kind == Setting::Kind::list ? Option::Kind::repeated
                                                                : Option::Kind::optional});
  return options;
}

void check_flags(const Arguments& arguments) {
  for (const Setting* setting : Assembly::shipped().settings())
    for (const std::string& value : arguments.list(flag_of(*setting))) {
      try {
        for (const Setting::Check check : {setting->flag.check, setting->check})
          if (check != nullptr) check(value);
      } catch (const Error& error) {
        throw UsageError{error.at(flag_of(*setting)).what()};
      }
    }
}

Settings settings_with_flags(const Arguments& arguments) {
  Settings settings = Settings::load(Path{arguments.text("--data")} / "xics.toml", Assembly::shipped().settings());
  for (const Setting* setting : Assembly::shipped().settings())
    for (std::string& value : arguments.list(flag_of(*setting))) settings.give(*setting, std::move(value));
  return settings;
}

File wait_for_lock(const DataFolder& folder) {
  for (int attempt = 0;; ++attempt) {
    if (auto lock = folder.try_lock()) return std::move(*lock);
    if (ask_daemon(folder.socket_address(), {"GET", "/healthz"}, [](std::string_view) {}))
      fail(Errc::conflict, "a daemon is already serving {}", folder.path().string());
    if (attempt == 100) log(Severity::info, "waiting for a command on {} to finish", folder.path().string());
    std::this_thread::sleep_for(std::chrono::milliseconds{20});
  }
}

std::unique_ptr<Node> open_to_serve(const DataFolder& folder, const Settings& settings) {
  File lock = wait_for_lock(folder);
  std::unique_ptr<Node> node;
  keep_systemd_waiting([&] { node = Assembly::shipped().open_node(folder, std::move(lock), settings); });
  return node;
}

// The app waits at the address that it has, so a box that opens again with a new key must not take other ports.
void keep_ports(Settings& settings, const std::map<std::string, std::string>& taken) {
  for (const Setting* setting : {&http_setting, &https_setting, &listen_setting})
    if (const auto found = taken.find(std::string{setting->name});
        found != taken.end() && settings.text(*setting).ends_with(":0"))
      settings.give(*setting, found->second);
}

// Serves the app from a stand-in node, which is of no fleet and has no accounts, until the folder holds a real one.
// Returns the HTTP address that it took, or none if it was told to stop.
std::optional<std::string> wait_for_enrolment(const Arguments& arguments, FirstRun::Plan plan) {
  DataFolder::prepare(plan.folder);
  const Settings given = settings_with_flags(arguments);
  const std::string http = given.text(http_setting);
  plan.write_settings = http.empty() && !std::filesystem::exists(plan.folder / "xics.toml");
  Settings settings;
  settings.give(http_setting, plan.write_settings ? "0.0.0.0:8080" : http);
  settings.give(listen_setting, "127.0.0.1:0");
  for (std::string& proxy : given.list(proxy_setting)) settings.give(proxy_setting, std::move(proxy));
  const OwnerRights rights{plan.folder};
  const TempFolder scratch{std::filesystem::temp_directory_path()};
  const Identity nobody = Fleet{random_value<Key>()}.enrol("a new box", random_value<Key>());
  const auto node = open_to_serve(DataFolder::create(scratch.path(), nobody), settings);
  node->parts.push_back(std::make_unique<FirstRun>(*node, std::move(plan)));
  if (run_daemon(*node) == Stopped::as_asked) return std::nullopt;
  return node->addresses.at("http");
}

int serve(const Arguments& arguments) {
  check_flags(arguments);
  const FirstRun::Plan plan{new_setup_code(), arguments.text("--data")};
  std::map<std::string, std::string> taken;
  if (arguments.has("--setup") && !holds_node(plan.folder)) {
    const auto http = wait_for_enrolment(arguments, plan);
    if (!http) return exit_done;
    taken["http"] = *http;
  }
  const DataFolder folder{plan.folder};
  Settings settings = settings_with_flags(arguments);
  const OwnerRights rights{folder.path()};
  for (bool just_repaired = false;;) {
    try {
      keep_ports(settings, taken);
      const auto node = open_to_serve(folder, settings);
      node->parts.push_back(std::make_unique<FirstRun>(*node, plan));
      const Stopped stopped = run_daemon(*node);
      if (stopped == Stopped::as_asked) return exit_done;
      if (stopped == Stopped::for_new_key) {
        taken = node->addresses;
        continue;
      }
    } catch (const Error& error) {
      if (error.code() != Errc::damaged || just_repaired) throw;
      log(Severity::error, "{}", error.what());
    }
    const File lock = wait_for_lock(folder);
    keep_systemd_waiting([&] { log(Severity::warning, "repaired: {}", repair_database(folder)); });
    just_repaired = true;
  }
}

int show_status(const Arguments& arguments) {
  const Json status = Client{arguments}.call("GET", "/api/status");
  print_result(arguments.has("--json") ? json_text(status, 2) + '\n' : status_text(status));
  return exit_done;
}

}  // namespace

Commands serve_commands() {
  return {
      {"serve", "Run the node. These flags can also stand in DIR/xics.toml",
       "serve --data post --http 0.0.0.0:8080 --listen 0.0.0.0:7420\nserve --data unit1 --peer 192.0.2.1:7420\n"
       "serve --data unit2 --mesh bat0 --metered-peer hub.example:7420",
       serve_options(), &serve},
      {"status",
       "Show what the node holds, whom it has met, and any warnings",
       "status --data post\nstatus --data post --json",
       {data_option(), json_option()},
       &show_status},
  };
}

}  // namespace xics
