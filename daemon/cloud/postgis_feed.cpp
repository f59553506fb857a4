#include "daemon/cloud/postgis_feed.hpp"

#include "daemon/node/log.hpp"

namespace xics {

using namespace std::chrono_literals;

PostgisFeed::PostgisFeed(Node& node) : node_{node} {
  postgis::Session::check(node.config.postgis);
  thread_ = std::jthread{[this](const std::stop_token& stop) { run(stop); }};
}

void PostgisFeed::wake() {
  const std::scoped_lock lock{mutex_};
  has_news_ = true;
  woken_.notify_one();
}

PostgisStatus PostgisFeed::status() {
  const Holdings held = node_.store.holdings();
  const std::scoped_lock lock{mutex_};
  return {status_.connected, held.minus(fed_).revisions().count(), status_.problem};
}

void PostgisFeed::report(const std::string& problem) {
  const std::scoped_lock lock{mutex_};
  if (!problem.empty() && problem != status_.problem)
    log(Severity::warning, "PostGIS will be tried again: {}", problem);
  if (problem.empty() && !status_.connected) log(Severity::info, "feeding PostGIS");
  status_ = {problem.empty(), 0, problem};
}

void PostgisFeed::run(const std::stop_token& stop) {
  while (!stop.stop_requested()) {
    try {
      postgis::Session session{node_.config.postgis, stop};
      postgis::Mirror mirror{session, node_.store, node_.config.postgis_personal};
      feed(mirror, stop);
    } catch (const std::exception& error) {
      if (!stop.stop_requested()) report(error.what());
    }
    std::unique_lock lock{mutex_};
    woken_.wait_for(lock, stop, 2s, [] { return false; });
  }
}

void PostgisFeed::feed(postgis::Mirror& mirror, const std::stop_token& stop) {
  // Even with no news: the database may have gone, or been restored from an old backup.
  constexpr auto between_checks = 10s;
  while (!stop.stop_requested()) {
    mirror.catch_up([&](const Holdings& fed) {
      const std::scoped_lock lock{mutex_};
      fed_ = fed;
    });
    report("");
    std::unique_lock lock{mutex_};
    if (!woken_.wait_for(lock, stop, between_checks, [&] { return std::exchange(has_news_, false); })) mirror.forget();
  }
}

}  // namespace xics
