#include "daemon/cli/status_text.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "daemon/serve/assembly.hpp"
#include "storage/base/text.hpp"
#include "storage/base/time.hpp"

namespace xics {
namespace {

using Rows = std::vector<std::vector<std::string>>;

std::string how_long_ago(const Json& time, const Json& status) {
  if (time.is_null()) return "never";
  const auto stamp = [](const Json& text) { return parse_rfc3339(text.get<std::string>()).value_or(0); };
  const Stamp age = stamp(status["time"]) - stamp(time);
  return std::abs(age) < 2 * second_ms ? "just now" : format_span(age) + " ago";
}

std::string section(std::string_view title, const Rows& rows, std::string_view when_empty) {
  if (rows.empty() && when_empty.empty()) return {};
  return fmt::format("\n{}\n{}", title, rows.empty() ? fmt::format("  {}\n", when_empty) : table_text(rows, "  "));
}

Rows peer_rows(const Json& status) {
  Rows rows;
  for (const Json& node : status["nodes"]) {
    const Json& peers = status["peers"];
    const auto peer =
        std::find_if(peers.begin(), peers.end(), [&](const Json& each) { return each["id"] == node["id"]; });
    const std::string name = node["name"].get<std::string>() + (node["hub"] ? " (hub)" : "");
    const std::string lacks = node["lacks"] == 0 ? "has all our edits" : "lacks " + counted(node["lacks"], "edit");
    if (node["revoked"])
      rows.push_back({name, "revoked"});
    else if (peer != peers.end() && (*peer)["connected"])
      rows.push_back({name, "connected",
                      (*peer)["waiting"] == 0 ? "in step" : counted((*peer)["waiting"], "edit") + " to go",
                      fmt::format("sent {}, received {}", byte_size((*peer)["bytes_sent"]),
                                  byte_size((*peer)["bytes_received"]))});
    else
      rows.push_back({name,
                      node["last_contact"].is_null() ? "heard of" : "met " + how_long_ago(node["last_contact"], status),
                      lacks});
  }
  for (const auto& each : status["unreachable"].items()) rows.push_back({each.key(), "not reached", each.value()});
  return rows;
}

Rows safety_rows(const Json& status) {
  const Json& replication = status["replication"];
  const bool has_hub =
      std::any_of(status["nodes"].begin(), status["nodes"].end(), [](const Json& node) { return node["hub"] == true; });
  Rows rows;
  for (const auto& [key, noun] : {std::pair{"edits", "edit"}, {"attachments", "attachment"}}) {
    const Json& totals = replication[key];
    if (totals["total"] == 0) continue;
    std::string text =
        totals["only_here"] == 0 ? "all on another box too" : grouped(totals["only_here"]) + " only on this box";
    if (has_hub)
      text += totals["not_at_hub"] == 0 ? ", all at the hub" : ", " + grouped(totals["not_at_hub"]) + " not at the hub";
    if (totals.value("awaited", 0) != 0) text += ", " + grouped(totals["awaited"]) + " yet to arrive";
    rows.push_back({counted(totals["total"], noun), text});
  }
  if (status["conflicts"] != 0) rows.push_back({counted(status["conflicts"], "feature"), "with a conflict to settle"});
  return rows;
}

std::string source_note(const Json& status) {
  const std::string source = status["clock"]["source"];
  return source == "system" ? "" : " (" + source + ')';
}

}  // namespace

std::string table_text(const Rows& rows, std::string_view indent) {
  std::vector<std::size_t> widths;
  for (const auto& row : rows) {
    widths.resize(std::max(widths.size(), row.size()));
    for (std::size_t column = 0; column + 1 < row.size(); ++column)
      widths[column] = std::max(widths[column], display_width(row[column]));
  }
  std::string text;
  for (const auto& row : rows) {
    text += indent;
    for (std::size_t column = 0; column < row.size(); ++column)
      text += column + 1 < row.size() ? row[column] + std::string(widths[column] - display_width(row[column]) + 2, ' ')
                                      : row[column];
    text += '\n';
  }
  return text;
}

std::string status_text(const Json& status) {
  std::string text = fmt::format("{}{}: ", status["name"].get<std::string>(), status["hub"] ? " (hub)" : "");
  text += status["running"] ? fmt::format("running at http://{}, peers connect to {}\n",
                                          status["addresses"]["http"].get<std::string>(),
                                          status["addresses"]["listen"].get<std::string>())
                            : "not running\n";
  text += fmt::format("Time {} UTC{}, {} free, digest {}\n",
                      status["time"].get<std::string>().substr(0, 19).replace(10, 1, " "), source_note(status),
                      byte_size(status["disk"]["free_bytes"]), status["digest"].get<std::string>().substr(0, 8));
  for (const Json& incident : status["incidents"])
    text += fmt::format("Incident {} is open in {}\n", shown(text_or_empty(incident, "name")),
                        text_or_empty(incident, "mode"));
  text += Assembly::shipped().status_text(status);
  Rows warnings;
  for (const Json& warning : status["warnings"]) warnings.push_back({"! " + warning.get<std::string>()});
  Rows layers;
  for (const Json& layer : status["layers"])
    layers.push_back({layer["mode"], layer["id"], counted(layer["count"], "feature")});
  Rows contacts;
  for (const Json& contact : status["contacts"])
    if (contacts.size() < 3)
      contacts.push_back({contact["peer"].is_null() ? contact["address"] : contact["peer"],
                          how_long_ago(contact["ended"], status), contact["outcome"], contact["reason"]});
  return text + section("Warnings", warnings, "") + section("Layers", layers, "nothing recorded yet") +
         section("Edits", safety_rows(status), "") + section("Other nodes", peer_rows(status), "none met yet") +
         section("Last contacts", contacts, "");
}

}  // namespace xics
