#pragma once

#include <mutex>

#include "storage/base/json.hpp"
#include "storage/db/store.hpp"

namespace xics {

// The body of an answer that is written as things happen. Safe on any thread, and never blocks.
class Feed {
 public:
  virtual ~Feed() = default;
  // False once the reader has gone, or has fallen so far behind that it was dropped.
  virtual bool push(std::string text) = 0;
  virtual void close() = 0;
};

// The server-sent events of docs/programs/api.md. Safe on any thread.
class Events {
 public:
  // `still_allowed` is asked whenever accounts change.
  void subscribe(std::shared_ptr<Feed> feed, std::function<bool()> still_allowed);
  [[nodiscard]] bool has_subscribers();

  void publish(std::string_view name, std::string_view json);
  // Reads the store, so keep it off the I/O thread.
  void publish_commit(Store& store, const Changes& changes);
  // Lets both ends notice a connection that has died.
  void keep_alive();
  void drop_those_not_allowed();
  void drop_all();

 private:
  struct Subscriber {
    std::shared_ptr<Feed> feed;
    std::function<bool()> still_allowed;
  };
  void broadcast(const std::string& text);
  void publish_alerts(Store& store, const LayerKey& layer, const Changes::InLayer& changed);

  std::mutex mutex_;
  std::vector<Subscriber> subscribers_;
};

}  // namespace xics
