#include <termios.h>
#include <unistd.h>

#include <iostream>
#include <nlohmann/json.hpp>

#include "daemon/cli/client.hpp"
#include "daemon/cli/status_text.hpp"
#include "storage/base/limits.hpp"
#include "storage/base/text.hpp"

namespace xics {
namespace {

std::string read_secret_line(const char* prompt) {
  termios settings{};
  const bool on_terminal = ::tcgetattr(STDIN_FILENO, &settings) == 0;
  if (on_terminal) {
    termios silent = settings;
    silent.c_lflag = (silent.c_lflag & ~tcflag_t{ECHO}) | ECHONL;
    ::tcsetattr(STDIN_FILENO, TCSANOW, &silent);
    std::cerr << prompt << std::flush;
  }
  std::string line;
  std::getline(std::cin, line);
  if (on_terminal) ::tcsetattr(STDIN_FILENO, TCSANOW, &settings);
  if (line.ends_with('\r')) line.pop_back();
  return line;
}

int add_user(const Arguments& arguments) {
  Client client{arguments};
  const std::string name = arguments.text("NAME");
  check_name(name, "an account's name");
  const std::string password = read_secret_line("Password: ");
  if (::isatty(STDIN_FILENO) != 0 && read_secret_line("Again: ") != password)
    fail(Errc::invalid, "the two passwords differ");
  if (!is_utf8(password)) fail(Errc::invalid, "the password is not UTF-8, so no browser could send it");
  const Json account{
      {"role", arguments.text("--role")}, {"password", password}, {"publish", arguments.has("--publish")}};
  const Response response =
      client.call({"PUT", "/api/accounts/" + percent_encoded(name), {}, json_text(account)}, [](std::string_view) {});
  if (response.status == 201)
    tell("Added the {} {}. The sign-in works on every node that this one syncs with.", arguments.text("--role"), name);
  else
    tell("{} existed, and now has this role and password. Its earlier sign-ins have ended.", name);
  return exit_done;
}

int remove_user(const Arguments& arguments) {
  Client{arguments}.call("DELETE", "/api/accounts/" + percent_encoded(arguments.text("NAME")));
  tell("Removed {}.", arguments.text("NAME"));
  return exit_done;
}

template <typename Row>
int print_list(const Arguments& arguments, const std::string& what, Row row_of) {
  const Json answer = Client{arguments}.call("GET", "/api/" + what);
  std::vector<std::vector<std::string>> rows;
  for (const Json& each : answer[what]) rows.push_back(row_of(each));
  print_result(table_text(rows, ""));
  return exit_done;
}

int list_users(const Arguments& arguments) {
  return print_list(arguments, "accounts", [](const Json& account) -> std::vector<std::string> {
    return {account["name"], account["role"].get<std::string>() + (account["publish"] ? ", may publish" : "")};
  });
}

int print_token(const Arguments& arguments) {
  Client client{arguments};
  if (arguments.has("--end-others")) client.call("DELETE", "/api/tokens");
  print_result(client.call("POST", "/api/tokens")["token"].get<std::string>() + '\n');
  return exit_done;
}

int list_layers(const Arguments& arguments) {
  return print_list(arguments, "layers", [](const Json& layer) -> std::vector<std::string> {
    const Json title = layer.value("title", Json::object());
    return {layer["id"], title.value("ja", ""), title.value("en", "")};
  });
}

int show_layer(const Arguments& arguments) {
  print_result(json_text(Client{arguments}.call("GET", "/api/layers/" + percent_encoded(arguments.text("ID"))), 2) +
               '\n');
  return exit_done;
}

int define_layer_from_file(const Arguments& arguments) {
  const std::string name = arguments.text("FILE");
  const Json wanted = parse_json(open_input(name)->read_at(0, limits::feature_bytes), name);
  Client client{arguments};
  try {
    const Json layer = client.call("POST", "/api/layers", wanted);
    tell("The layer {} now has {}.", layer["id"].get<std::string>(), counted(layer["fields"].size(), "field"));
  } catch (const Error& error) {
    throw error.at(name);
  }
  return exit_done;
}

int set_layer_priority(const Arguments& arguments) {
  Client client{arguments};
  const Json layer = client.call("GET", "/api/layers/" + percent_encoded(arguments.text("ID")));
  client.call("POST", "/api/layers", {{"id", layer["id"]}, {"priority", arguments.text("PRIORITY")}});
  return exit_done;
}

int add_peer(const Arguments& arguments) {
  Client{arguments}.call("POST", "/api/peers",
                         {{"address", arguments.text("ADDRESS")}, {"metered", arguments.has("--metered")}});
  return exit_done;
}

int remove_peer(const Arguments& arguments) {
  Client{arguments}.call("DELETE", "/api/peers/" + percent_encoded(arguments.text("ADDRESS")));
  return exit_done;
}

int list_dialled_peers(const Arguments& arguments) {
  return print_list(arguments, "peers", [](const Json& peer) -> std::vector<std::string> {
    return {peer["address"], peer["metered"] ? "records and thumbnails only" : "everything",
            peer["configured"] ? "from a flag or xics.toml" : "added"};
  });
}

int print_time(const Json& answer) {
  print_result(answer["time"].get<std::string>() + '\n');
  return exit_done;
}

int set_time(const Arguments& arguments) {
  return print_time(Client{arguments}.call("PUT", "/api/time", {{"time", arguments.text("TIME")}}));
}

int reset_time(const Arguments& arguments) { return print_time(Client{arguments}.call("DELETE", "/api/time")); }

}  // namespace

Commands admin_commands() {
  using enum Option::Kind;
  const Option account{"NAME", "", "The account", required};
  const Option layer{"ID", "", "The layer", required};
  const Option address{"ADDRESS", "", "HOST:PORT", required};
  return {
      {"token",
       "Print a bearer token with admin rights on this node",
       "token --data post",
       {data_option(), {"--end-others", "", "First end all tokens made before", flag}},
       &print_token},
      {"user", "Manage the accounts, which all nodes share", "user add unit1 --role editor --data post", {}, nullptr},
      {"user add",
       "Add an account, or change one. The password comes from a prompt or standard input",
       "user add unit1 --role editor --data post\nuser add press --role viewer --data post < password.txt",
       {account,
        {"--role", "ROLE", "What it may do", required, {"admin", "editor", "viewer"}},
        {"--publish", "", "Let an editor publish features", flag},
        data_option()},
       &add_user},
      {"user remove",
       "Remove an account, and end its sign-ins",
       "user remove unit1 --data post",
       {account, data_option()},
       &remove_user},
      {"user list", "List the accounts", "user list --data post", {data_option()}, &list_users},
      {"layer",
       "See and define layers",
       "layer list --data post\nlayer define water_point.json --data post",
       {},
       nullptr},
      {"layer list", "List the layers", "layer list --data post", {data_option()}, &list_layers},
      {"layer show",
       "Print a layer's definition",
       "layer show search_rescue --data post",
       {layer, data_option()},
       &show_layer},
      {"layer define",
       "Define a layer from a file, or add fields to one",
       "layer define water_point.json --data post",
       {{"FILE", "", "JSON in the shape that `layer show` prints", required}, data_option()},
       &define_layer_from_file},
      {"layer priority",
       "Set a layer's place in the order of sync, for the whole fleet",
       "layer priority road_damage rescue --data post",
       {layer,
        {"PRIORITY", "", "Most urgent first", required, {"alert", "rescue", "normal", "position"}},
        data_option()},
       &set_layer_priority},
      {"peer",
       "Choose whom this node dials, running or not",
       "peer add hub.example:7420 --metered --data unit1",
       {},
       nullptr},
      {"peer add",
       "Dial an address from now on",
       "peer add hub.example:7420 --metered --data unit1",
       {address, {"--metered", "", "Carry only records and thumbnails", flag}, data_option()},
       &add_peer},
      {"peer remove",
       "Stop dialling an address",
       "peer remove hub.example:7420 --data unit1",
       {address, data_option()},
       &remove_peer},
      {"peer list", "List the addresses", "peer list --data unit1", {data_option()}, &list_dialled_peers},
      {"time",
       "Correct the node's time, without touching the system clock",
       "time set '2026-03-11 14:46' --data unit1",
       {},
       nullptr},
      {"time set",
       "Set the node's time",
       "time set '2026-03-11 14:46' --data unit1\ntime set 2026-03-11T05:46:00Z --data unit1",
       {{"TIME", "", "Without a zone, the node's (Japan by default)", required}, data_option()},
       &set_time},
      {"time reset", "Trust the system clock again", "time reset --data unit1", {data_option()}, &reset_time},
  };
}

}  // namespace xics
