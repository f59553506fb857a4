#include "daemon/serve/workers.hpp"

namespace xics {

Workers::~Workers() {
  {
    const std::lock_guard lock{mutex_};
    stopping_ = true;
  }
  posted_.notify_all();
}

void Workers::post(std::function<void()> job) {
  {
    const std::lock_guard lock{mutex_};
    jobs_.push_back(std::move(job));
    if (busy_ + jobs_.size() > threads_.size() && threads_.size() < most_threads_)
      threads_.emplace_back([this] { work(); });
  }
  posted_.notify_one();
}

bool Workers::idle() {
  const std::lock_guard lock{mutex_};
  return busy_ == 0 && jobs_.empty();
}

std::uint64_t Workers::finished() {
  const std::lock_guard lock{mutex_};
  return finished_;
}

void Workers::work() {
  std::unique_lock lock{mutex_};
  for (;;) {
    posted_.wait(lock, [&] { return stopping_ || !jobs_.empty(); });
    if (jobs_.empty()) return;
    std::function<void()> job = std::move(jobs_.front());
    jobs_.pop_front();
    ++busy_;
    lock.unlock();
    job();
    job = {};
    lock.lock();
    --busy_;
    ++finished_;
  }
}

}  // namespace xics
