#pragma once

#include <condition_variable>
#include <deque>
#include <functional>
#include <mutex>
#include <optional>
#include <thread>

#include "storage/base/progress.hpp"

namespace xics {

// Makes items on a thread of its own, a few ahead of their use, so that reading a file overlaps with writing it.
template <typename Item>
class Pipeline {
 public:
  using Emit = std::function<void(Item)>;

  explicit Pipeline(std::function<void(const Emit&)> produce)
      : thread_{[this, produce = std::move(produce)] { run(produce); }} {}
  ~Pipeline() {
    {
      const std::lock_guard lock{mutex_};
      abandoned_ = true;
    }
    changed_.notify_all();
  }

  // Nothing at the end. Rethrows what the producer threw.
  std::optional<Item> next() {
    std::unique_lock lock{mutex_};
    changed_.wait(lock, [&] { return ended_ || !items_.empty(); });
    if (failure_) std::rethrow_exception(failure_);
    if (items_.empty()) return std::nullopt;
    Item item = std::move(items_.front());
    items_.pop_front();
    changed_.notify_all();
    return item;
  }

 private:
  struct Abandoned {};

  void run(const std::function<void(const Emit&)>& produce) {
    constexpr std::size_t most_ahead = 4;
    const AwaitedThread awaited;
    std::exception_ptr failure;
    try {
      produce([this](Item item) {
        std::unique_lock lock{mutex_};
        changed_.wait(lock, [&] { return abandoned_ || items_.size() < most_ahead; });
        if (abandoned_) throw Abandoned{};
        items_.push_back(std::move(item));
        changed_.notify_all();
      });
    } catch (...) {
      failure = std::current_exception();
    }
    const std::lock_guard lock{mutex_};
    failure_ = failure;
    ended_ = true;
    changed_.notify_all();
  }

  std::mutex mutex_;
  std::condition_variable changed_;
  std::deque<Item> items_;
  bool ended_ = false;
  bool abandoned_ = false;
  std::exception_ptr failure_;
  // Last, so that it starts after the rest exists and is joined before the rest goes.
  std::jthread thread_;
};

}  // namespace xics
