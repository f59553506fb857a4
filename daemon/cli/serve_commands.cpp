#include <nlohmann/json.hpp>
#include <thread>

#include "daemon/cli/client.hpp"
#include "daemon/cli/status_text.hpp"
#include "daemon/net/daemon.hpp"
#include "daemon/net/socket_client.hpp"
#include "daemon/node/log.hpp"
#include "daemon/upkeep/caretaker.hpp"
#include "daemon/upkeep/repair.hpp"

namespace xics {
namespace {

Config config_with_flags(const DataFolder& folder, const Arguments& arguments) {
  Config config = load_config(folder.config_file());
  for (const auto& [flag, setting] : {std::pair{"--http", &config.http},
                                      {"--https", &config.https},
                                      {"--listen", &config.listen},
                                      {"--trace-messages", &config.trace_messages},
                                      {"--inbox", &config.inbox},
                                      {"--outbox", &config.outbox},
                                      {"--postgis", &config.postgis}})
    if (arguments.has(flag)) *setting = arguments.text(flag);
  for (const auto& [flag, setting] :
       {std::pair{"--peer", &config.peers}, {"--metered-peer", &config.metered_peers}, {"--mesh", &config.mesh}})
    for (std::string& value : arguments.list(flag)) setting->push_back(std::move(value));
  config.hub = config.hub || arguments.has("--hub");
  config.thin = config.thin || arguments.has("--thin");
  config.postgis_personal = config.postgis_personal || arguments.has("--postgis-personal");
  return config;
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

int serve(const Arguments& arguments) {
  for (const char* flag : {"--http", "--https", "--listen", "--peer", "--metered-peer"})
    for (const std::string& address : arguments.list(flag)) {
      try {
        Address::parse(address);
      } catch (const Error& error) {
        throw UsageError{error.at(flag).what()};
      }
    }
  const DataFolder folder{arguments.text("--data")};
  const Config config = config_with_flags(folder, arguments);
  const OwnerRights rights{folder.path()};
  for (bool just_repaired = false;; just_repaired = true) {
    try {
      Node node{folder, wait_for_lock(folder), config};
      if (run_daemon(node) == Stopped::as_asked) return exit_done;
    } catch (const Error& error) {
      if (error.code() != Errc::damaged || just_repaired) throw;
      log(Severity::error, "{}", error.what());
    }
    const File lock = wait_for_lock(folder);
    keep_systemd_waiting([&] { log(Severity::warning, "repaired: {}", repair_database(folder)); });
  }
}

int show_status(const Arguments& arguments) {
  const Json status = Client{arguments}.call("GET", "/api/status");
  print_result(arguments.has("--json") ? json_text(status, 2) + '\n' : status_text(status));
  return exit_done;
}

}  // namespace

Commands serve_commands() {
  using enum Option::Kind;
  return {
      {"serve",
       "Run the node. These flags can also stand in DIR/xics.toml",
       "serve --data post --http 0.0.0.0:8080 --listen 0.0.0.0:7420\nserve --data unit1 --peer 192.0.2.1:7420\n"
       "serve --data unit2 --mesh bat0 --metered-peer hub.example:7420",
       {data_option(),
        {"--http", "ADDR:PORT", "Where tablets and programs connect (127.0.0.1:8080)"},
        {"--https", "ADDR:PORT", "The same over HTTPS, which gives tablets location and starting out of range"},
        {"--listen", "ADDR:PORT", "Where other nodes connect (127.0.0.1:7420)"},
        {"--peer", "HOST:PORT", "A node to dial, whenever it can be reached", repeated},
        {"--metered-peer", "HOST:PORT", "The same, but carry only records and thumbnails", repeated},
        {"--mesh", "IFACE", "Find neighbours on this interface", repeated},
        {"--hub", "", "This node is where edits should end up", flag},
        {"--thin", "", "Leave out of each message the values that the peer already holds", flag},
        {"--inbox", "DIR", "Import the files that are put here"},
        {"--outbox", "DIR", "Write a SIP4D-ZIP here for each change to a published feature"},
        {"--postgis", "CONNINFO", "Keep this PostgreSQL database current, with a table for each layer"},
        {"--postgis-personal", "", "Put personal fields and layers into it too", flag},
        {"--trace-messages", "DIR", "Also save each message sent, as a .zip"}},
       &serve},
      {"status",
       "Show what the node holds, whom it has met, and any warnings",
       "status --data post\nstatus --data post --json",
       {data_option(), json_option()},
       &show_status},
  };
}

}  // namespace xics
