#include "daemon/connectors/gateway/gateway.hpp"

#include <unistd.h>

#include <condition_variable>
#include <nlohmann/json.hpp>
#include <thread>

#include "daemon/connectors/gateway/inbox.hpp"
#include "daemon/connectors/gateway/outbox.hpp"
#include "daemon/node/log.hpp"
#include "daemon/node/notices.hpp"
#include "storage/base/error.hpp"
#include "storage/base/text.hpp"

namespace xics {
namespace {

constexpr Setting inbox_setting{"inbox", Setting::Kind::text, {"DIR", "Import the files that are put here"}};
constexpr Setting inbox_key_setting{"inbox-key", Setting::Kind::list};
constexpr Setting outbox_setting{
    "outbox", Setting::Kind::text, {"DIR", "Write a SIP4D-ZIP here for each change to a published feature"}};

// By looking again and again, since a folder shared over the network gives no word of changes.
template <typename Folder>
std::jthread keep_serving(Node& node, const char* name, std::shared_ptr<Folder> folder) {
  return std::jthread{[&node, name, folder = std::move(folder)](const std::stop_token& stop) {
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

class Gateway final : public Part {
 public:
  explicit Gateway(Node& node)
      : node_{node}, inbox_{node.settings.text(inbox_setting)}, outbox_{node.settings.text(outbox_setting)} {}

  void start() override {
    for (const std::string& folder : {inbox_, outbox_}) {
      if (folder.empty()) continue;
      make_folder(folder);
      if (std::filesystem::equivalent(folder, node_.folder.path()))
        fail(Errc::invalid, "the inbox and the outbox cannot be the data folder itself");
    }
    if (!inbox_.empty() && !outbox_.empty() && std::filesystem::equivalent(inbox_, outbox_))
      fail(Errc::invalid, "the inbox and the outbox must be different folders, or the node would take its own files");
    if (!inbox_.empty())
      threads_.push_back(keep_serving(
          node_, "inbox", std::make_shared<InboxFolder>(node_, inbox_, node_.settings.list(inbox_key_setting))));
    if (!outbox_.empty())
      threads_.push_back(keep_serving(node_, "outbox", std::make_shared<OutboxFolder>(node_, outbox_)));
  }

  void stop() override { threads_.clear(); }

  void add_notices(Json& notices) override {
    if (node_.network == nullptr) return;
    if (const std::size_t count = inbox_.empty() ? 0 : count_failed_imports(inbox_); count > 0)
      add_notice(notices, "inbox_failed",
                 fmt::format("{} in the inbox could not be imported in full. See the reasons in {}/failed",
                             counted(count, "file"), inbox_),
                 {{"count", count}});
    for (const std::string& folder : {inbox_, outbox_})
      if (!folder.empty() && ::access(folder.c_str(), W_OK) != 0)
        add_notice(notices, "gateway_folder",
                   fmt::format("The gateway cannot write to {}, so files are not being exchanged", folder),
                   {{"folder", folder}});
  }

 private:
  Node& node_;
  std::string inbox_;
  std::string outbox_;
  std::vector<std::jthread> threads_;
};

}  // namespace

Connector gateway_connector() {
  return {{&inbox_setting, &inbox_key_setting, &outbox_setting},
          [](Node& node) -> std::unique_ptr<Part> { return std::make_unique<Gateway>(node); }};
}

}  // namespace xics
