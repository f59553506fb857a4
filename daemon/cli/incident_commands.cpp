#include <unistd.h>

#include <iostream>
#include <nlohmann/json.hpp>

#include "daemon/cli/client.hpp"
#include "daemon/cli/status_text.hpp"
#include "storage/base/text.hpp"

namespace xics {
namespace {

class IncidentClient {
 public:
  explicit IncidentClient(const Arguments& arguments)
      : client_{arguments}, mode_{arguments.has("--mode") ? arguments.text("--mode") : "live"} {}

  Json all() { return client_.call("GET", path())["incidents"]; }
  Json call(std::string method, const Json& incident, std::string_view step, const Json& body = Json::object()) {
    return client_.call(std::move(method),
                        path() + (incident.is_null() ? "" : '/' + text_or_empty(incident, "id")) + std::string{step},
                        body);
  }

  Json the_open_one() {
    const std::vector<Json> open = those([](const Json& each) { return each["closed_at"].is_null(); });
    if (open.empty()) fail(Errc::not_found, "no incident is open in {}", mode_);
    if (open.size() > 1)
      fail(Errc::conflict,
           "{0} incidents are open, from posts that were apart. `xics incident list{1}` shows them; "
           "choose one with `xics incident keep NAME{1}`",
           open.size(), mode_flag());
    return open.front();
  }

  Json open_one_named(const std::string& name) {
    const std::vector<Json> named = those([&](const Json& each) {
      return each["closed_at"].is_null() &&
             (each["id"] == name || label_key(text_or_empty(each, "name")) == label_key(name));
    });
    if (named.empty()) fail(Errc::not_found, "no incident named {} is open in {}", shown(name), mode_);
    return named.front();
  }

  Json last_closed() {
    const std::vector<Json> closed = those([](const Json& each) { return !each["closed_at"].is_null(); });
    if (closed.empty()) fail(Errc::not_found, "no incident has been closed in {}", mode_);
    return *std::ranges::max_element(closed, {}, [](const Json& each) { return text_or_empty(each, "closed_at"); });
  }

  Json open_cases() { return client_.call("GET", fmt::format("/api/{}/open-cases", mode_)); }
  Json alerts() { return client_.call("GET", fmt::format("/api/{}/collections/alert/items?limit=10000", mode_)); }
  Stamp zone_offset() { return client_.zone_offset(); }
  [[nodiscard]] const std::string& mode() const { return mode_; }
  // For a command that a message suggests, which would otherwise act on the live map.
  [[nodiscard]] std::string mode_flag() const { return mode_ == "live" ? "" : " --mode " + mode_; }

 private:
  [[nodiscard]] std::string path() const { return fmt::format("/api/{}/incidents", mode_); }
  std::vector<Json> those(const std::function<bool(const Json&)>& wanted) {
    std::vector<Json> found;
    std::ranges::copy_if(all(), std::back_inserter(found), wanted);
    return found;
  }

  Client client_;
  std::string mode_;
};

std::string incident_name(const Json& incident) { return shown(text_or_empty(incident, "name")); }

int open_command(const Arguments& arguments) {
  if (!is_utf8(arguments.text("NAME"))) fail(Errc::invalid, "the name is not UTF-8");
  IncidentClient client{arguments};
  tell("Opened {} in {}.", incident_name(client.call("POST", {}, "", {{"name", arguments.text("NAME")}})),
       client.mode());
  return exit_done;
}

int rename_command(const Arguments& arguments) {
  if (!is_utf8(arguments.text("NAME"))) fail(Errc::invalid, "the name is not UTF-8");
  IncidentClient client{arguments};
  tell("The incident is now called {}.",
       incident_name(client.call("PATCH", client.the_open_one(), "", {{"name", arguments.text("NAME")}})));
  return exit_done;
}

int list_command(const Arguments& arguments) {
  const Json all = IncidentClient{arguments}.all();
  std::vector<std::vector<std::string>> rows{{"NAME", "OPENED", "CLOSED", "MAP RESET TO"}};
  for (const Json& each : all)
    rows.push_back({incident_name(each), each["opened_at"],
                    each["closed_at"].is_null() ? "open" : text_or_empty(each, "closed_at"),
                    text_or_empty(each, "reset_to")});
  print_result(arguments.has("--json") ? json_text({{"incidents", all}}, 2) + '\n' : table_text(rows, ""));
  return exit_done;
}

void show_preview(const Json& preview, const std::vector<std::string>& exceptions) {
  std::vector<std::vector<std::string>> rows{{"LAYER", "TO REMOVE", "TO BRING BACK", "TO REVERT", ""}};
  for (const Json& layer : preview["layers"]) {
    const std::string id = layer["id"];
    const auto single =
        std::ranges::count_if(exceptions, [&](const std::string& each) { return each.starts_with(id + '/'); });
    rows.push_back({id, grouped(layer["remove"]), grouped(layer["restore"]), grouped(layer["revert"]),
                    std::ranges::count(exceptions, id) > 0 ? "all excepted"
                    : single > 0                           ? fmt::format("{} excepted", single)
                                                           : ""});
  }
  print_result(
      fmt::format("A reset to {} {}", text_or_empty(preview, "to"),
                  rows.size() == 1 ? "changes nothing.\n" : "changes these features:\n" + table_text(rows, "  ")));
  if (const std::uint64_t count = preview["unjudged"]["count"]; count > 0)
    print_result(fmt::format("It leaves {} for a decision: a wrong clock hides when they were edited.\n",
                             counted(count, "feature")));
}

void tell_open_cases(const Json& cases) {
  if (cases["count"] == 0) return;
  tell("Still open: {}. People trapped: {}{}.", counted(cases["count"], "rescue case"),
       cases["trapped"].is_null() ? "unknown" : json_text(cases["trapped"]),
       cases["unset"] == 0 ? "" : fmt::format(", with no number in {}", counted(cases["unset"], "case")));
  for (const Json& each : cases["features"]) {
    const Json& values = each["properties"];
    const std::string address = text_or_empty(values, "address");
    tell("  {}: {} trapped", shown(address.empty() ? values.value("mgrs", text_or_empty(each, "id")) : address),
         values.contains("victims") ? json_text(values["victims"]) : "unknown number");
  }
}

void tell_alerts_in_force(const Json& alerts) {
  for (const Json& each : alerts["features"]) {
    if (each.contains("ended")) continue;
    const Json& values = each["properties"];
    const std::string message = shown(text_or_empty(values, "message"));
    if (values.contains("distress") && values["distress"] == true)
      tell("Closing ends a distress call that has had no all-clear: {}", message);
    else
      tell("Closing ends an alert: {}", message);
  }
}

void ask_to_go_on() {
  if (::isatty(STDIN_FILENO) == 0)
    fail(Errc::invalid, "nothing was changed. Add --yes to close the incident and reset the map");
  print_message("Close the incident and reset the map on every box? [y/N]");
  std::string answer;
  std::getline(std::cin, answer);
  if (const std::string word = label_key(answer); word != "y" && word != "yes")
    fail(Errc::invalid, "nothing was changed");
}

int close_command(const Arguments& arguments) {
  if (!arguments.has("--reset") && (arguments.has("--to") || arguments.has("--except")))
    throw UsageError{"--to and --except go with --reset"};
  IncidentClient client{arguments};
  const Json incident = client.the_open_one();
  tell_open_cases(client.open_cases());
  tell_alerts_in_force(client.alerts());
  Json body = Json::object();
  if (arguments.has("--reset")) {
    const auto to = parse_time(arguments.has("--to") ? arguments.text("--to") : text_or_empty(incident, "opened_at"),
                               client.zone_offset());
    if (!to) throw UsageError{"--to must be a time such as 2026-03-11T14:46:00+09:00"};
    const Json preview = client.call("GET", incident, "/reset" + query_string({{"to", format_stamp(*to)}}));
    show_preview(preview, arguments.list("--except"));
    body = {{"reset", true}, {"to", preview["to"]}, {"except", arguments.list("--except")}};
    if (!arguments.has("--yes")) {
      ask_to_go_on();
      body["plan"] = preview["plan"];
    }
  }
  const Json closed = client.call("POST", incident, "/close", body);
  const std::string mode = client.mode_flag();
  tell("Closed {}. `xics export --at {}{}` gives it as it ended.", incident_name(closed),
       text_or_empty(closed, "closed_at"), mode);
  if (arguments.has("--reset"))
    tell("The reset changed {}. `xics incident undo-reset{}` undoes it.", counted(closed["changed"], "feature"), mode);
  if (const std::uint64_t count = closed.value("undecided", 0U); count > 0)
    tell("{} to be kept or reset, with the conflicts in the app.",
         counted(count, "feature") + (count == 1 ? " waits" : " wait"));
  return exit_done;
}

int keep_command(const Arguments& arguments) {
  IncidentClient client{arguments};
  tell("{} is now the only open incident.",
       incident_name(client.call("POST", client.open_one_named(arguments.text("NAME")), "/keep")));
  return exit_done;
}

int undo_reset_command(const Arguments& arguments) {
  IncidentClient client{arguments};
  const Json undone = client.call("POST", client.last_closed(), "/undo-reset");
  tell("Put {} back as {} ended.", counted(undone["changed"], "feature"), incident_name(undone));
  return exit_done;
}

int reopen_command(const Arguments& arguments) {
  IncidentClient client{arguments};
  tell("{} is open again.", incident_name(client.call("POST", client.last_closed(), "/reopen")));
  return exit_done;
}

}  // namespace

Commands incident_commands() {
  using enum Option::Kind;
  const Option mode = mode_option("The default is live");
  const Option name{"NAME", "", "The incident's name", required};
  return {
      {"incident",
       "Open and close incidents",
       "incident open 宮城県沖地震 --data post\nincident close --reset --data post",
       {},
       nullptr},
      {"incident open",
       "Open an incident",
       "incident open 宮城県沖地震 --data post",
       {name, data_option(), mode},
       &open_command},
      {"incident rename",
       "Rename the open incident",
       "incident rename 令和8年宮城県沖地震 --data post",
       {name, data_option(), mode},
       &rename_command},
      {"incident list",
       "List the incidents",
       "incident list --data post",
       {data_option(), mode, json_option()},
       &list_command},
      {"incident keep",
       "Of incidents that were opened apart, keep this one and merge the others into it",
       "incident keep 宮城県沖地震 --data post",
       {name, data_option(), mode},
       &keep_command},
      {"incident close",
       "Close the open incident",
       "incident close --data post\nincident close --data post --mode drill --reset --except shelter --yes",
       {data_option(),
        mode,
        {"--reset", "", "Also put the map back as it stood at the opening. Shows what will change, and asks", flag},
        {"--to", "TIME", "Put it back to this time instead"},
        {"--except", "LAYER[/UUID]", "Leave this layer or feature as it is", repeated},
        {"--yes", "", "Do not ask", flag}},
       &close_command},
      {"incident undo-reset",
       "Undo the reset of the incident that was closed last",
       "incident undo-reset --data post",
       {data_option(), mode},
       &undo_reset_command},
      {"incident reopen",
       "Open again the incident that was closed last",
       "incident reopen --data post",
       {data_option(), mode},
       &reopen_command},
  };
}

}  // namespace xics
