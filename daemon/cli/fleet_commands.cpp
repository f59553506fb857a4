#include <sys/file.h>

#include <nlohmann/json.hpp>

#include "daemon/cli/client.hpp"
#include "daemon/node/certificates/authority.hpp"
#include "storage/base/text.hpp"

namespace xics {
namespace {

int new_fleet(const Arguments& arguments) {
  create_fleet(arguments.text("FLEETFILE"));
  tell("Made a fleet. Its key is {}: keep it safe, and off the boxes.", arguments.text("FLEETFILE"));
  return exit_done;
}

void certify_as_owner(const Fleet& fleet, NodeId node, const Path& folder) {
  const OwnerRights rights{folder};
  certify_for_https(fleet, node, folder);
}

int init_node(const Arguments& arguments) {
  const Path folder = arguments.text("--data");
  const std::string name = arguments.text("--name");
  check_name(name, "a node's name");
  DataFolder::check_unused(folder);
  const Path fleet_file = arguments.has("--fleet") ? Path{arguments.text("--fleet")} : folder / "fleet.key";
  if (!arguments.has("--fleet") && !std::filesystem::exists(fleet_file)) create_fleet(fleet_file);
  load_fleet(fleet_file);

  // Boxes are often prepared side by side, and each adds a line to the roster.
  const Path real_file = std::filesystem::canonical(fleet_file);
  const File turn = File::open(folder_of(real_file));
  ::flock(turn.descriptor(), LOCK_EX);
  Fleet fleet = load_fleet(real_file);
  if (std::any_of(fleet.roster().begin(), fleet.roster().end(),
                  [&](const Fleet::Member& each) { return each.name == name; }))
    tell("Note: this fleet has enrolled a node named {} before. If that box is lost, revoke it with --id.", name);
  const Identity identity = fleet.enrol(name, random_value<Key>());
  // The node's key comes last, since a daemon that waits for it starts at once.
  DataFolder::prepare(folder);
  certify_as_owner(fleet, identity.id(), folder);
  DataFolder::create(folder, identity);
  try {
    write_file(real_file, fleet.to_file());
  } catch (const Error& error) {
    tell("Note: {} was not added to the fleet file's roster ({}). It can be revoked once another node has met it.",
         name, error.what());
  }
  tell("Made the node {} in {}.", name, folder.string());
  if (!arguments.has("--fleet"))
    tell(
        "It is the first of a new fleet, whose key is {0}.\nEnrol others with --fleet {0}, and move that file off this "
        "box before it is deployed.",
        fleet_file.string());
  return exit_done;
}

Fleet fleet_of(const DataFolder& folder, const Arguments& arguments) {
  Fleet fleet = load_fleet(arguments.text("--fleet"));
  if (folder.identity().fleet != fleet.public_key())
    fail(Errc::forbidden, "{} is the key of another fleet than this node's", arguments.text("--fleet"));
  return fleet;
}

int certify_node(const Arguments& arguments) {
  const DataFolder folder{arguments.text("--data")};
  certify_as_owner(fleet_of(folder, arguments), folder.identity().id(), folder.path());
  tell("{} can serve HTTPS. Tablets that trust the fleet need nothing new.", folder.identity().name());
  return exit_done;
}

int revoke_node(const Arguments& arguments) {
  const std::string name = arguments.text("NAME");
  Client client{arguments};
  const Fleet fleet = fleet_of(client.folder(), arguments);

  std::map<std::string, std::set<std::string>> ids_by_name;
  for (const Fleet::Member& each : fleet.roster()) ids_by_name[each.name].insert(to_hex(each.id));
  std::set<std::string> revoked;
  const Json status = client.call("GET", "/api/status");
  for (const Json& each : status["nodes"]) {
    ids_by_name[each["name"]].insert(each["id"].get<std::string>());
    if (each["revoked"]) revoked.insert(each["id"].get<std::string>());
  }
  if (!ids_by_name.contains(name)) {
    std::vector<std::string> names;
    names.reserve(ids_by_name.size());
    for (const auto& [known, ids] : ids_by_name) names.push_back(known);
    fail(Errc::not_found, "no node is named {}; those known are {}", shown(name), joined(names, ", "));
  }
  std::set<std::string> ids = ids_by_name[name];
  if (arguments.has("--id")) {
    if (!ids.contains(arguments.text("--id")))
      fail(Errc::not_found, "{} has no key with the id {}", name, shown(arguments.text("--id")));
    ids = {arguments.text("--id")};
  }
  std::erase_if(ids, [&](const std::string& id) { return revoked.contains(id); });
  if (ids.size() > 1)
    fail(Errc::conflict, "{} boxes are named {}; choose one with --id: {}", ids.size(), name,
         joined({ids.begin(), ids.end()}, ", "));
  for (const std::string& id : ids)
    client.call("POST", "/api/revocations",
                {{"revocation", fleet.revoke(node_id_from_hex(id).value_or(NodeId{}), name).to_text()}});
  tell("{} is revoked. Each node refuses it as soon as this news arrives; its earlier edits stay.", name);
  return exit_done;
}

}  // namespace

Commands fleet_commands() {
  using enum Option::Kind;
  return {
      {"init",
       "Make a node, and enrol it in a fleet",
       "init --data post --name 指揮所\ninit --data unit1 --name unit-1 --fleet fleet.key",
       {data_option(),
        {"--name", "NAME", "What people call this box", required},
        {"--fleet", "FLEETFILE", "The fleet's key. Without it, a new fleet is made"}},
       &init_node},
      {"fleet",
       "Make a fleet, or shut a lost box out of it",
       "fleet new fleet.key\nfleet revoke unit-1 --fleet fleet.key --data post",
       {},
       nullptr},
      {"fleet new",
       "Make the key that enrols a fleet's nodes",
       "fleet new fleet.key",
       {{"FLEETFILE", "", "Where to write it", required}},
       &new_fleet},
      {"fleet certify",
       "Make a node's HTTPS authority again, if its file is lost",
       "fleet certify --fleet fleet.key --data post",
       {{"--fleet", "FLEETFILE", "The fleet's key", required}, data_option()},
       &certify_node},
      {"fleet revoke",
       "Shut a lost box out. The news spreads from this node like any edit",
       "fleet revoke unit-1 --fleet fleet.key --data post",
       {{"NAME", "", "The lost box", required},
        {"--fleet", "FLEETFILE", "The fleet's key", required},
        data_option(),
        {"--id", "ID", "Which one, when several boxes have that name"}},
       &revoke_node},
  };
}

}  // namespace xics
