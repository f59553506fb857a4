#include <nlohmann/json.hpp>

#include "daemon/cli/client.hpp"
#include "daemon/node/upkeep/backup.hpp"
#include "daemon/node/upkeep/repair.hpp"
#include "storage/base/text.hpp"

namespace xics {
namespace {

int backup_command(const Arguments& arguments) {
  const DataFolder folder{arguments.text("--data")};
  std::uint64_t files = 0;
  write_output(
      arguments.text("--output"),
      [&](const ByteSink& sink) {
        const OwnerRights rights{folder.path()};
        files = write_backup(folder, sink);
      },
      Readers::owner);
  tell("Backed up {} with {}. The backup has the node's key and is not encrypted: keep it as safe as the box.",
       folder.identity().name(), counted(files, "attached file"));
  return exit_done;
}

int restore_command(const Arguments& arguments) {
  const auto file = open_input(arguments.text("FILE"));
  try {
    const Restored restored = restore_backup(*file, arguments.text("--data"));
    tell("Restored {}. Its peers will send it what has happened since.", restored.name);
    if (restored.replaced) tell("The node that was there is kept in {}.", restored.replaced->string());
  } catch (const Error& error) {
    throw error.at("cannot restore " + arguments.text("FILE"));
  }
  return exit_done;
}

Json check_report(const Arguments& arguments) {
  try {
    return Client{arguments}.call("POST", "/api/check");
  } catch (const Error& error) {
    if (error.code() != Errc::damaged) throw;
    return {{"faults", {error.what()}}};
  }
}

int check_command(const Arguments& arguments) {
  const Json report = check_report(arguments);
  for (const Json& fault : report["faults"]) print_result(fault.get<std::string>() + '\n');
  if (report["faults"].empty()) {
    print_result(fmt::format("No faults in the database file, {} or {}.\n", counted(report["revisions"], "edit"),
                             counted(report["attachments"], "attachment")));
    if (arguments.has("--dismiss")) Client{arguments}.call("DELETE", "/api/rot");
    return exit_done;
  }
  if (!arguments.has("--repair"))
    fail(Errc::damaged, "found {}. Stop the daemon, and run `xics check --repair`",
         counted(report["faults"].size(), "fault"));
  const DataFolder folder{arguments.text("--data")};
  const OwnerRights rights{folder.path()};
  const auto lock = folder.try_lock();
  if (!lock) fail(Errc::conflict, "{} is in use. Stop the daemon to repair it", folder.path().string());
  tell("Repaired: {}.", repair_folder(folder));
  return exit_done;
}

}  // namespace

Commands upkeep_commands() {
  using enum Option::Kind;
  return {
      {"backup",
       "Copy the node, with its key, into one file. It may be running",
       "backup --data post -o post.tar",
       {data_option(), output_option()},
       &backup_command},
      {"restore",
       "Make a node from a backup. One that is there already is set aside",
       "restore post.tar --data post",
       {{"FILE", "", "The backup", required}, data_option()},
       &restore_command},
      {"check",
       "Verify the database file, the attachments, and that the revisions give the tables",
       "check --data post\ncheck --data post --repair",
       {data_option(),
        {"--repair", "", "Set aside what is damaged, and save all that can be read", flag},
        {"--dismiss", "", "If all is sound, end the warning about damage that was found earlier", flag}},
       &check_command},
  };
}

}  // namespace xics
