#pragma once

#include <condition_variable>
#include <thread>

#include "daemon/node/node.hpp"
#include "storage/postgis/mirror.hpp"

namespace xics {

// Keeps the configured database current from a thread of its own, so that nothing waits for it. Safe on any thread.
class PostgisFeed {
 public:
  // Throws if libpq is missing or the connection string is malformed. A database that is down is only a warning.
  explicit PostgisFeed(Node& node);

  // After a commit.
  void wake();
  PostgisStatus status();

 private:
  void run(const std::stop_token& stop);
  void feed(postgis::Mirror& mirror, const std::stop_token& stop);
  void report(const std::string& problem);

  Node& node_;
  std::mutex mutex_;
  std::condition_variable_any woken_;
  bool has_news_ = false;
  PostgisStatus status_;
  // What the database is known to have, or needs not.
  Holdings fed_;
  std::jthread thread_;
};

}  // namespace xics
