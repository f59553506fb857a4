#include "daemon/cli/client.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <nlohmann/json.hpp>
#include <thread>

#include "daemon/serve/assembly.hpp"
#include "daemon/serve/socket_client.hpp"

namespace xics {
namespace {

class DirectFeed final : public Feed {
 public:
  explicit DirectFeed(const ByteSink& sink) : sink_{sink} {}
  bool push(std::string text) override {
    sink_(text);
    return true;
  }
  void close() override {}

 private:
  const ByteSink& sink_;
};

}  // namespace

bool Client::open_node() {
  const OwnerRights rights{folder_.path()};
  const Assembly& assembly = Assembly::shipped();
  auto lock = folder_.try_lock();
  try {
    if (lock) node_ = assembly.open_node(folder_, std::move(*lock), assembly.load_settings(folder_));
  } catch (const Error& error) {
    if (error.code() != Errc::damaged) throw;
    fail(Errc::damaged, "{}. Starting the daemon repairs it, and so does `xics check --repair`", error.what());
  }
  return node_ != nullptr;
}

Stamp Client::zone_offset() const { return zone_offset_in(Assembly::shipped().load_settings(folder_)); }

Response Client::answer(Request& request, const ByteSink& sink) {
  // Whoever holds the lock is a daemon that is starting or stopping, or another command. Either way it is worth
  // waiting.
  for (int attempt = 0; !node_; ++attempt) {
    if (auto response = ask_daemon(folder_.socket_address(), request, sink)) return std::move(*response);
    if (open_node()) break;
    if (attempt == 100) tell("Waiting for another xics command on {} to finish", folder_.path().string());
    std::this_thread::sleep_for(std::chrono::milliseconds{20});
  }
  const OwnerRights rights{folder_.path()};
  request.local = true;
  Response response = respond(Assembly::shipped().routes(), *node_, request);
  if (const auto found = node_->store.damage().pending(); !found.features.empty() || !found.structure.empty())
    if (request.path() != "/api/check")
      tell("Warning: some stored data is damaged, and was not used. Start the daemon or run `xics check --repair`.");
  if (response.status >= 300) return response;
  sink(response.body);
  if (response.file) copy_stream(response.file->source(), sink);
  if (response.start_feed) response.start_feed(std::make_shared<DirectFeed>(sink));
  return response;
}

Response Client::call(Request request, const ByteSink& sink) {
  Response response = answer(request, sink);
  if (response.status >= 300)
    fail(Errc::invalid, "{}", text_or_empty(parse_json(response.body, "the daemon's answer"), "detail"));
  return response;
}

Json Client::call(Request request) {
  std::string body;
  call(std::move(request), [&](std::string_view bytes) { body += bytes; });
  return body.empty() ? Json{} : parse_json(body, "the daemon's answer");
}

Json Client::call(std::string method, std::string target) { return call({std::move(method), std::move(target)}); }

Json Client::call(std::string method, std::string target, const Json& body) {
  return call({std::move(method), std::move(target), {}, json_text(body)});
}

std::shared_ptr<const File> open_input(const std::string& name) {
  auto file = std::make_shared<File>(name == "-" ? File{::dup(STDIN_FILENO), "standard input"} : File::open(name));
  struct stat status {};
  if (::fstat(file->descriptor(), &status) == 0 && S_ISREG(status.st_mode)) return file;
  auto copy = std::make_shared<TempFile>(std::filesystem::temp_directory_path());
  copy_stream(
      [&](char* buffer, std::size_t capacity) {
        const ssize_t count = ::read(file->descriptor(), buffer, capacity);
        if (count < 0) fail_with_errno("read " + file->path().string());
        return static_cast<std::size_t>(count);
      },
      [&](std::string_view bytes) { copy->write(bytes); });
  return copy;
}

void write_output(const std::string& name, const std::function<void(const ByteSink&)>& produce, Readers readers) {
  if (name == "-") return produce(&print_result);
  std::error_code absent;
  const auto status = std::filesystem::status(name, absent);
  if (std::filesystem::exists(status) && !std::filesystem::is_regular_file(status)) {
    const File device = File::append_to(name);
    return produce([&](std::string_view bytes) { device.write(bytes); });
  }
  const Path target = std::filesystem::exists(status) ? std::filesystem::canonical(name) : Path{name};
  if (::access(folder_of(target).c_str(), W_OK) != 0) fail_with_errno("write " + name);
  const TempFile file{folder_of(target)};
  produce([&](std::string_view bytes) { file.write(bytes); });
  const mode_t mask = ::umask(0);
  ::umask(mask);
  if (readers == Readers::by_umask) ::fchmod(file.descriptor(), 0666 & ~mask);
  file.keep_as(target);
}

}  // namespace xics
