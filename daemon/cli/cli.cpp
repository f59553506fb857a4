#include "daemon/cli/cli.hpp"

#include <malloc.h>
#include <unistd.h>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <csignal>

#include "daemon/cli/command.hpp"
#include "storage/base/build_info.hpp"
#include "storage/base/error.hpp"
#include "storage/base/hash.hpp"
#include "storage/base/text.hpp"

namespace xics {
namespace {

constexpr std::string_view first_steps =
    "init --data post --name post\n"
    "import shelters.zip --data post\n"
    "serve --data post --listen 0.0.0.0:7420\n"
    "status --data post\n"
    "import --help";

std::string examples_text(std::string_view examples) {
  std::string text = "Examples:";
  for (const std::string_view line : split(examples, '\n')) text += fmt::format("\n  xics {}", line);
  return text;
}

void add_option_to(CLI::App& parser, const Option& option, Arguments& arguments) {
  std::vector<std::string>& values = arguments.values[option.name.substr(option.name.rfind(',') + 1)];
  const std::string& name = option.name;
  const std::string help{option.help};
  if (option.kind == Option::Kind::flag) {
    parser.add_flag_callback(
        name, [&values] { values.emplace_back("true"); }, help);
    return;
  }
  CLI::Option* added = parser.add_option(
      name, [&values](const CLI::results_t& given) { return !(values = given).empty(); }, help);
  added->type_name(option.choices.empty() ? std::string{option.value} : "");
  if (option.kind == Option::Kind::repeated) added->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
  if (option.kind == Option::Kind::several) added->required()->expected(1, -1)->allow_extra_args();
  if (option.kind == Option::Kind::required) added->required();
  if (!option.choices.empty()) added->check(CLI::IsMember(option.choices));
  if (option.name == "--data") added->envname("XICS_DATA");
}

int parse_and_run(int argc, char** argv) {
  Commands commands;
  for (const Commands& group : {fleet_commands(), serve_commands(), exchange_commands(), admin_commands(),
                                incident_commands(), basemap_commands(), atlas_commands(), upkeep_commands()})
    commands.insert(commands.end(), group.begin(), group.end());

  CLI::App top{"xics keeps a disaster map in step between boxes that meet only now and then.", "xics"};
  top.set_version_flag("--version", fmt::format("xics {}", program_version()));
  top.footer(examples_text(first_steps));
  top.require_subcommand(0, 1);
  std::vector<Arguments> arguments(commands.size());
  std::vector<CLI::App*> parsers;
  for (const Command& command : commands) {
    const std::vector<std::string_view> words = split(command.name, ' ');
    CLI::App* parent = words.size() > 1 ? top.get_subcommand(std::string{words[0]}) : &top;
    CLI::App* parser = parent->add_subcommand(std::string{words.back()}, std::string{command.summary});
    parser->footer(examples_text(command.examples));
    for (const Option& option : command.options) add_option_to(*parser, option, arguments[parsers.size()]);
    parsers.push_back(parser);
  }
  try {
    top.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return top.exit(error) == 0 ? exit_done : exit_usage;
  }
  for (std::size_t index = 0; index < commands.size(); ++index)
    if (commands[index].run != nullptr && parsers[index]->parsed()) return commands[index].run(arguments[index]);
  print_message(top.help());
  return exit_usage;
}

}  // namespace

void print_result(std::string_view text) {
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size() || std::fflush(stdout) != 0)
    fail_with_errno("write the output");
}

void print_message(std::string_view line) { static_cast<void>(std::fputs((std::string{line} + '\n').c_str(), stderr)); }

int run_command_line(int argc, char** argv) {
  // A closed pipe or a file size limit is then an error with a message, instead of a silent death.
  static_cast<void>(std::signal(SIGPIPE, SIG_IGN));
  static_cast<void>(std::signal(SIGXFSZ, SIG_IGN));
  // By default each thread gets a heap of its own, and none gives memory back to another.
  mallopt(M_ARENA_MAX, 3);
  // A message's buffers are reused instead of being mapped and faulted in each time. The daemon trims when it is idle.
  mallopt(M_MMAP_THRESHOLD, 4 << 20);
  mallopt(M_TRIM_THRESHOLD, 16 << 20);
  mallopt(M_TOP_PAD, 1 << 20);
  mallopt(M_MXFAST, 0);
  try {
    start_crypto();
    return parse_and_run(argc, argv);
  } catch (const UsageError& error) {
    tell("{}\nRun with --help for more information.", error.text);
    return exit_usage;
  } catch (const std::exception& error) {
    tell("xics: {}", error.what());
    return exit_failed;
  }
}

}  // namespace xics
