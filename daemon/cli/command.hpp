#pragma once

#include <fmt/core.h>

#include <map>
#include <string>
#include <vector>

// Commands are described as data, so that only cli.cpp has to compile the argument parser.
namespace xics {

struct Option {
  // `several` is for a positional argument that takes one value or more.
  enum class Kind { flag, optional, required, repeated, several };
  // "--layer", "-o,--output", or a positional argument's "FILE". Arguments knows it by the part after the last comma.
  std::string name;
  // The word that stands for its value in the help.
  std::string_view value;
  std::string_view help;
  Kind kind = Kind::optional;
  std::vector<std::string> choices{};
};

class Arguments {
 public:
  [[nodiscard]] bool has(std::string_view name) const { return !list(name).empty(); }
  // Empty when it was not given.
  [[nodiscard]] std::string text(std::string_view name) const { return has(name) ? list(name).back() : ""; }
  [[nodiscard]] std::vector<std::string> list(std::string_view name) const {
    const auto found = values.find(name);
    return found == values.end() ? std::vector<std::string>{} : found->second;
  }

  std::map<std::string, std::vector<std::string>, std::less<>> values;
};

constexpr int exit_done = 0;
constexpr int exit_failed = 1;
constexpr int exit_usage = 2;

// For a wrong use that the options' descriptions cannot express.
struct UsageError {
  std::string text;
};

struct Command {
  // "import", or "user add".
  std::string_view name;
  std::string_view summary;
  // One to a line, without "xics".
  std::string_view examples;
  std::vector<Option> options;
  // Null for a group such as "user". Returns the exit status, or throws.
  int (*run)(const Arguments&);
};
using Commands = std::vector<Command>;

// Each is defined in the file of its name.
Commands fleet_commands();
Commands serve_commands();
Commands exchange_commands();
Commands admin_commands();
Commands incident_commands();
Commands upkeep_commands();
Commands basemap_commands();
Commands atlas_commands();

inline Option data_option() { return {"--data", "DIR", "The node's folder", Option::Kind::required}; }
inline Option mode_option(std::string_view help) {
  return {"--mode", "MODE", help, Option::Kind::optional, {"live", "drill"}};
}
inline Option output_option() {
  return {"-o,--output", "FILE", "Where to write it; - for standard output", Option::Kind::required};
}
inline Option json_option() { return {"--json", "", "Print the result as JSON", Option::Kind::flag}; }

// Results go to standard output, and everything else to standard error.
void print_result(std::string_view text);
void print_message(std::string_view line);
template <typename... Args>
void tell(fmt::format_string<Args...> text, Args&&... args) {
  print_message(fmt::format(text, std::forward<Args>(args)...));
}

}  // namespace xics
