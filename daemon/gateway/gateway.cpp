#include "daemon/gateway/gateway.hpp"

#include <condition_variable>

#include "daemon/gateway/inbox.hpp"
#include "daemon/gateway/outbox.hpp"
#include "daemon/node/log.hpp"
#include "storage/base/error.hpp"

namespace xics {
namespace {

// By looking again and again, since a folder shared over the network gives no word of changes.
template <typename Folder>
std::jthread keep_serving(Node& node, const char* name) {
  return std::jthread{[&node, name, folder = std::make_shared<Folder>(node)](const std::stop_token& stop) {
    std::mutex unshared;
    std::unique_lock lock{unshared};
    std::condition_variable_any stopped;
    for (std::string complaint; !stop.stop_requested() && !node.stopping;) {
      try {
        folder->serve();
        complaint.clear();
      } catch (const std::exception& error) {
        if (!node.stopping && std::exchange(complaint, error.what()) != error.what())
          log(Severity::error, "the {} will try again: {}", name, error.what());
      }
      stopped.wait_for(lock, stop, std::chrono::milliseconds{complaint.empty() ? 250 : 3000}, [] { return false; });
    }
  }};
}

}  // namespace

Gateway::Gateway(Node& node) {
  const Config& config = node.config;
  for (const std::string& folder : {config.inbox, config.outbox}) {
    if (folder.empty()) continue;
    make_folder(folder);
    if (std::filesystem::equivalent(folder, node.folder.path()))
      fail(Errc::invalid, "the inbox and the outbox cannot be the data folder itself");
  }
  if (!config.inbox.empty() && !config.outbox.empty() && std::filesystem::equivalent(config.inbox, config.outbox))
    fail(Errc::invalid, "the inbox and the outbox must be different folders, or the node would take its own files");
  if (!config.inbox.empty()) inbox_ = keep_serving<InboxFolder>(node, "inbox");
  if (!config.outbox.empty()) outbox_ = keep_serving<OutboxFolder>(node, "outbox");
}

}  // namespace xics
