#include "daemon/serve/daemon.hpp"

#include <sys/resource.h>
#include <systemd/sd-daemon.h>

#include <boost/asio/post.hpp>
#include <boost/asio/signal_set.hpp>
#include <future>

#include "daemon/node/first_run.hpp"
#include "daemon/node/log.hpp"
#include "daemon/serve/caretaker.hpp"
#include "daemon/serve/dialler.hpp"
#include "daemon/serve/http_server.hpp"
#include "daemon/serve/mesh.hpp"
#include "daemon/serve/settings.hpp"
#include "daemon/work/task_settling.hpp"
#include "storage/base/build_info.hpp"

namespace xics {
namespace {

using namespace std::chrono_literals;

// Lets the daemon destroy the tasks that are still waiting while all that they refer to exists.
class IoContext : public asio::io_context {
 public:
  IoContext() : asio::io_context{1} {}
  using asio::io_context::shutdown;
};

class Daemon final : public Network {
 public:
  explicit Daemon(Node& node) : node_{node} {}
  Daemon(const Daemon&) = delete;
  Daemon& operator=(const Daemon&) = delete;
  ~Daemon() override {
    for (const auto& part : node_.parts) part->stop();
    node_.store.on_commit({});
    node_.network = nullptr;
    node_.events.drop_all();
    io_.shutdown();
  }

  Stopped run() {
    const auto acceptor = std::make_shared<Tcp::acceptor>(
        listen_on(io_, node_.settings.text(listen_setting), {"127.0.0.1", 7420}, "sync"));
    node_.addresses["listen"] = address_of(acceptor->local_endpoint());
    http_.emplace(io_, node_, reads_, writes_);
    mesh_.emplace(io_, node_, links_);
    node_.network = this;
    node_.store.on_commit([this](std::shared_ptr<const Store::Commit> commit) { committed(std::move(commit)); });
    spawn(io_, accept_all(acceptor, [this](Tcp::socket socket) { links_.accept(std::move(socket), false); }));
    dialler_.dial(node_.peer_addresses());
    note_incidents();
    reconcile();
    for (const auto& part : node_.parts) part->start();
    spawn(io_, keep_house());
    spawn(io_, stop_on_signal(acceptor));

    log(Severity::info, "xics {}: {} serves http://{} and listens for peers on {}", program_version(),
        node_.identity.name(), node_.addresses["http"], node_.addresses["listen"]);
    first_run_.announce();
    sd_notify(0, "READY=1");
    io_.run();
    log(Severity::info, "stopped");
    return stopped_;
  }

  SyncStatus status() override {
    return on_io_thread([&] {
      SyncStatus status = links_.status();
      status.unreachable = dialler_.failures();
      return status;
    });
  }
  void learn(const CarriedReceipts& receipts) override {
    on_io_thread([&] { links_.learn(receipts); });
  }
  void reload_peers() override {
    on_io_thread([&] {
      if (!node_.stopping) dialler_.dial(node_.peer_addresses());
    });
  }

 private:
  template <typename Job>
  std::invoke_result_t<Job> on_io_thread(Job job) {
    auto task = std::make_shared<std::packaged_task<std::invoke_result_t<Job>()>>(std::move(job));
    auto result = task->get_future();
    asio::post(io_, [task] { (*task)(); });
    return result.get();
  }

  void note_incidents() {
    writes_.post([this] {
      try {
        node_.note_incidents();
      } catch (const std::exception& error) {
        log(Severity::error, "an incident was not noted: {}", error.what());
      }
    });
  }

  // Commits that come while one is waiting share it.
  void reconcile() {
    if (reconciling_due_.exchange(true)) return;
    reconciler_.post([this] {
      reconciling_due_ = false;
      try {
        node_.reconcile();
        settle_tasks(node_.store);
      } catch (const std::exception& error) {
        log(Severity::error, "lists and definitions were not reconciled: {}", error.what());
      }
    });
  }

  // On the thread that committed.
  void committed(std::shared_ptr<const Store::Commit> commit) {
    const Node::Due due = node_.committed(commit->changes);
    asio::post(io_, [this, commit] { links_.committed(*commit); });
    for (const auto& part : node_.parts) part->committed(commit->changes);
    if (due.noting_incidents) note_incidents();
    if (due.reconciling) reconcile();
    if (!node_.events.has_subscribers()) return;
    announcer_.post([this, commit = std::move(commit)] {
      try {
        node_.events.publish_commit(node_.store, commit->changes);
      } catch (const std::exception& error) {
        log(Severity::error, "a change was not announced: {}", error.what());
      }
    });
  }

  // Polling the status is not being busy, or a tablet left open would keep memory in use.
  bool was_busy() {
    constexpr std::uint64_t background_jobs = 20;
    const std::uint64_t jobs = reads_.finished() + writes_.finished() + sync_.finished();
    return jobs - std::exchange(jobs_last_round_, jobs) > background_jobs || !writes_.idle() || !sync_.idle();
  }

  Task<> keep_house() {
    for (unsigned round = 1; !node_.stopping; ++round) {
      co_await sleep_for(2s);
      links_.review_clock();
      caretaker_.make_round(was_busy());
      if (caretaker_.found_damage() || first_run_.is_superseded()) signals_.cancel();
      if (round % 8 == 0) node_.events.keep_alive();
    }
  }

  Task<> stop_on_signal(std::shared_ptr<Tcp::acceptor> acceptor) {
    const auto [cancelled, signal] = co_await signals_.async_wait(no_throw);
    if (cancelled) stopped_ = caretaker_.found_damage() ? Stopped::for_repair : Stopped::for_new_key;
    if (!cancelled) sd_notify(0, "STOPPING=1");
    node_.stopping = true;
    acceptor->close();
    mesh_->stop();
    links_.shut_down();
    dialler_.dial({});
    const auto busy = [&] {
      return !links_.engine().idle() || !reads_.idle() || !writes_.idle() || !sync_.idle() || !announcer_.idle() ||
             !reconciler_.idle();
    };
    // A client that will not take its answer is not waited for, but work on the store always is.
    const Instant patience = links_.instant() + 3s;
    do {
      http_->stop();
      co_await sleep_for(5ms);
    } while (busy() || (!http_->idle() && links_.instant() < patience));
    io_.stop();
  }

  Node& node_;
  const FirstRun& first_run_ = FirstRun::of(node_);
  IoContext io_;
  asio::signal_set signals_{io_, SIGTERM, SIGINT};
  // Writers wait in line for one commit, so there must be as many threads as clients for them to share it.
  Workers writes_{64};
  Workers reads_{8};
  Workers sync_{16};
  // One, so that events keep their order.
  Workers announcer_{1};
  std::atomic<bool> reconciling_due_ = false;
  Workers reconciler_{1};
  Links links_{io_, node_, sync_};
  Dialler dialler_{io_, links_};
  std::optional<HttpServer> http_;
  std::optional<Mesh> mesh_;
  std::uint64_t jobs_last_round_ = 0;
  Caretaker caretaker_{node_, [this](std::function<void()> job) { sync_.post(std::move(job)); }};
  Stopped stopped_ = Stopped::as_asked;
};

void allow_all_descriptors() {
  rlimit limit{};
  if (getrlimit(RLIMIT_NOFILE, &limit) != 0) return;
  limit.rlim_cur = limit.rlim_max;
  setrlimit(RLIMIT_NOFILE, &limit);
}

}  // namespace

Stopped run_daemon(Node& node) {
  allow_all_descriptors();
  return Daemon{node}.run();
}

}  // namespace xics
