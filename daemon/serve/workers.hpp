#pragma once

#include <condition_variable>
#include <deque>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

namespace xics {

// Threads for work that blocks on the disk. They are started as they are needed, so an idle node has few.
class Workers {
 public:
  explicit Workers(std::size_t most_threads) : most_threads_{most_threads} {}
  // Finishes all that was posted.
  ~Workers();

  // The job must not throw.
  void post(std::function<void()> job);
  [[nodiscard]] bool idle();
  [[nodiscard]] std::uint64_t finished();

 private:
  void work();

  std::size_t most_threads_;
  std::mutex mutex_;
  std::condition_variable posted_;
  std::deque<std::function<void()>> jobs_;
  std::size_t busy_ = 0;
  std::uint64_t finished_ = 0;
  bool stopping_ = false;
  std::vector<std::jthread> threads_;
};

}  // namespace xics
