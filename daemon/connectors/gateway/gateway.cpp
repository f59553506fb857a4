#include "daemon/connectors/gateway/gateway.hpp"

#include <unistd.h>

#include <atomic>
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

bool is_usable_folder(const std::string& folder) {
  std::error_code unknown;
  return std::filesystem::is_directory(folder, unknown) && ::access(folder.c_str(), R_OK | W_OK | X_OK) == 0;
}

// False while either is missing.
bool is_same_folder(const Path& a, const Path& b) {
  std::error_code missing;
  return std::filesystem::equivalent(a, b, missing);
}

// The inbox or the outbox.
struct Side {
  const char* name;
  std::string folder;
  bool has_existed = false;
  std::atomic<bool> failing = false;
  std::jthread thread{};

  // One that has gone is not made again. It is likely a share that was unmounted, and files would lie hidden under it.
  void make_once() {
    if (!has_existed) make_folder(folder);
    has_existed = true;
  }
};

class Gateway final : public Part {
 public:
  explicit Gateway(Node& node)
      : node_{node},
        inbox_{"inbox", node.settings.text(inbox_setting)},
        outbox_{"outbox", node.settings.text(outbox_setting)} {}

  void start() override {
    for (Side* side : {&inbox_, &outbox_}) {
      try {
        if (!side->folder.empty()) side->make_once();
      } catch (const Error&) {
        side->failing = true;
      }
    }
    require_separate_folders();
    if (!inbox_.folder.empty())
      keep_serving(inbox_, std::make_shared<InboxFolder>(node_, inbox_.folder, node_.settings.list(inbox_key_setting)));
    if (!outbox_.folder.empty()) keep_serving(outbox_, std::make_shared<OutboxFolder>(node_, outbox_.folder));
  }

  void stop() override {
    for (Side* side : {&inbox_, &outbox_}) side->thread = {};
  }

  void add_notices(Json& notices) override {
    if (node_.network == nullptr) return;
    if (const std::size_t count = inbox_.folder.empty() ? 0 : count_failed_imports(inbox_.folder); count > 0)
      add_notice(notices, "inbox_failed",
                 fmt::format("{} in the inbox could not be imported in full. See the reasons in {}/failed",
                             counted(count, "file"), inbox_.folder),
                 {{"count", count}});
    for (const Side* side : {&inbox_, &outbox_})
      if (!side->folder.empty() && (side->failing || !is_usable_folder(side->folder)))
        add_notice(notices, "gateway_folder",
                   fmt::format("The gateway cannot write to {}, so files are not being exchanged", side->folder),
                   {{"folder", side->folder}});
  }

 private:
  void require_separate_folders() const {
    if (is_same_folder(inbox_.folder, node_.folder.path()) || is_same_folder(outbox_.folder, node_.folder.path()))
      fail(Errc::invalid, "the inbox and the outbox cannot be the data folder itself");
    if (is_same_folder(inbox_.folder, outbox_.folder))
      fail(Errc::invalid, "the inbox and the outbox must be different folders, or the node would take its own files");
  }

  // By looking again and again, since a folder shared over the network gives no word of changes.
  template <typename Folder>
  void keep_serving(Side& side, std::shared_ptr<Folder> folder) {
    side.thread = std::jthread{[this, &side, folder = std::move(folder)](const std::stop_token& stop) {
      std::mutex unshared;
      std::unique_lock lock{unshared};
      std::condition_variable_any stopped;
      for (std::string complaint; !stop.stop_requested() && !node_.stopping;) {
        try {
          side.make_once();
          require_separate_folders();
          folder->serve();
          complaint.clear();
        } catch (const std::exception& error) {
          if (!node_.stopping && std::exchange(complaint, error.what()) != error.what())
            log(Severity::error, "the {} will try again: {}", side.name, error.what());
        }
        side.failing = !complaint.empty();
        stopped.wait_for(lock, stop, std::chrono::milliseconds{complaint.empty() ? 250 : 3000}, [] { return false; });
      }
    }};
  }

  Node& node_;
  Side inbox_;
  Side outbox_;
};

}  // namespace

Connector gateway_connector() {
  return {{&inbox_setting, &inbox_key_setting, &outbox_setting},
          [](Node& node) -> std::unique_ptr<Part> { return std::make_unique<Gateway>(node); }};
}

}  // namespace xics
