#pragma once

#include "daemon/cli/command.hpp"
#include "daemon/http/request.hpp"
#include "daemon/node/node.hpp"

namespace xics {

// Runs the API's handlers for a command: in the daemon when one is up, and otherwise in this process.
class Client {
 public:
  explicit Client(const Arguments& arguments) : folder_{arguments.text("--data")} {}

  // The answer's body goes to `sink`. A refusal is thrown as an Error with the problem's text.
  Response call(Request request, const ByteSink& sink);
  // Null for an answer with no body.
  Json call(std::string method, std::string target);
  Json call(std::string method, std::string target, const Json& body);
  Json call(Request request);

  [[nodiscard]] const DataFolder& folder() const { return folder_; }
  // What a time with no zone means on this node.
  [[nodiscard]] Stamp zone_offset() const;

 private:
  // False while another process has the lock.
  bool open_node();
  Response answer(Request& request, const ByteSink& sink);

  DataFolder folder_;
  std::unique_ptr<Node> node_;
};

// "-" is standard input. A pipe is copied to a temporary file, since files are read twice.
std::shared_ptr<const File> open_input(const std::string& name);

// "-" is standard output. A file appears whole or not at all.
enum class Readers : bool { by_umask, owner };
void write_output(const std::string& name, const std::function<void(const ByteSink&)>& produce,
                  Readers readers = Readers::by_umask);

}  // namespace xics
