#include "daemon/connectors/postgis/feed.hpp"

#include <condition_variable>
#include <nlohmann/json.hpp>
#include <thread>

#include "daemon/connectors/postgis/mirror.hpp"
#include "daemon/node/log.hpp"
#include "daemon/node/notices.hpp"
#include "storage/base/text.hpp"

namespace xics {
namespace {

using namespace std::chrono_literals;

constexpr Setting postgis_setting{
    "postgis", Setting::Kind::text, {"CONNINFO", "Keep this PostgreSQL database current, with a table for each layer"}};
constexpr Setting postgis_personal_setting{
    "postgis-personal", Setting::Kind::flag, {"", "Put personal fields and layers into it too"}};

class PostgisFeed final : public Part {
 public:
  explicit PostgisFeed(Node& node) : node_{node}, connection_{node.settings.text(postgis_setting)} {}

  // Throws if libpq is missing or the connection string is malformed. A database that is down is only a warning.
  void start() override {
    if (connection_.empty()) return;
    postgis::Session::check(connection_);
    thread_ = std::jthread{[this](const std::stop_token& stop) { run(stop); }};
  }

  void stop() override { thread_ = {}; }

  void committed(const Changes& /*changes*/) override {
    const std::scoped_lock lock{mutex_};
    has_news_ = true;
    woken_.notify_one();
  }

  void add_notices(Json& notices) override {
    const std::scoped_lock lock{mutex_};
    if (!problem_.empty())
      add_notice(notices, "postgis",
                 "PostGIS is not being kept current. Sync goes on, and it will catch up: " + problem_);
  }

  void add_status(Json& status) override {
    status["postgis"] = nullptr;
    if (connection_.empty() || node_.network == nullptr) return;
    const Holdings held = node_.store.holdings();
    const std::scoped_lock lock{mutex_};
    status["postgis"] = {{"connected", connected_}, {"waiting", held.minus(fed_).revisions().count()}};
  }

 private:
  void report(const std::string& problem) {
    const std::scoped_lock lock{mutex_};
    if (!problem.empty() && problem != problem_) log(Severity::warning, "PostGIS will be tried again: {}", problem);
    if (problem.empty() && !connected_) log(Severity::info, "feeding PostGIS");
    connected_ = problem.empty();
    problem_ = problem;
  }

  void run(const std::stop_token& stop) {
    while (!stop.stop_requested()) {
      try {
        postgis::Session session{connection_, stop};
        postgis::Mirror mirror{session, node_.store, node_.settings.flag(postgis_personal_setting)};
        feed(mirror, stop);
      } catch (const std::exception& error) {
        if (!stop.stop_requested()) report(error.what());
      }
      std::unique_lock lock{mutex_};
      woken_.wait_for(lock, stop, 2s, [] { return false; });
    }
  }

  void feed(postgis::Mirror& mirror, const std::stop_token& stop) {
    // Even with no news: the database may have gone, or been restored from an old backup.
    constexpr auto between_checks = 10s;
    while (!stop.stop_requested()) {
      mirror.catch_up([&](const Holdings& fed) {
        const std::scoped_lock lock{mutex_};
        fed_ = fed;
      });
      report("");
      std::unique_lock lock{mutex_};
      if (!woken_.wait_for(lock, stop, between_checks, [&] { return std::exchange(has_news_, false); }))
        mirror.forget();
    }
  }

  Node& node_;
  // libpq's connection string.
  const std::string connection_;
  std::mutex mutex_;
  std::condition_variable_any woken_;
  bool has_news_ = false;
  bool connected_ = false;
  std::string problem_;
  // What the database is known to have, or needs not.
  Holdings fed_;
  std::jthread thread_;
};

std::string postgis_status_text(const Json& status) {
  const Json* postgis = member(status, "postgis");
  if (postgis == nullptr) return {};
  const Json& waiting = (*postgis)["waiting"];
  if (waiting != 0) return fmt::format("PostGIS lacks up to {}\n", counted(waiting, "edit"));
  return (*postgis)["connected"] == true ? "PostGIS is current\n" : "PostGIS is not connected\n";
}

}  // namespace

Connector postgis_connector() {
  return {.settings = {&postgis_setting, &postgis_personal_setting},
          .make = [](Node& node) -> std::unique_ptr<Part> { return std::make_unique<PostgisFeed>(node); },
          .status_text = &postgis_status_text};
}

}  // namespace xics
