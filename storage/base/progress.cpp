#include "storage/base/progress.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <mutex>
#include <set>
#include <utility>

namespace xics {
namespace {

struct AwaitedThreads {
  std::mutex mutex;
  std::multiset<int> ids;
};

AwaitedThreads& awaited_threads() {
  static AwaitedThreads threads;
  return threads;
}

std::multiset<int> awaited_thread_ids() {
  const std::lock_guard lock{awaited_threads().mutex};
  return awaited_threads().ids;
}

// Empty where the file is missing, as it is for a thread that has just ended.
std::string kernel_lines(const std::string& path, std::initializer_list<std::string_view> beginnings) {
  std::ifstream file{path};
  std::string lines;
  for (std::string line; std::getline(file, line);)
    if (std::ranges::any_of(beginnings, [&](std::string_view each) { return line.starts_with(each); })) lines += line;
  return lines;
}

}  // namespace

AwaitedThread::AwaitedThread() {
  const std::lock_guard lock{awaited_threads().mutex};
  awaited_threads().ids.insert(::gettid());
}

AwaitedThread::~AwaitedThread() {
  AwaitedThreads& threads = awaited_threads();
  const std::lock_guard lock{threads.mutex};
  threads.ids.erase(threads.ids.find(::gettid()));
}

bool ProgressWatch::saw_progress() {
  std::map<int, std::string> transfers;
  bool transferred = false;
  bool waits_for_disk = false;
  for (const int id : awaited_thread_ids()) {
    const std::string folder = fmt::format("/proc/self/task/{}/", id);
    transfers[id] = kernel_lines(folder + "io", {"rchar:", "wchar:", "read_bytes:", "write_bytes:"});
    const auto before = transfers_.find(id);
    transferred = transferred || (before != transfers_.end() && before->second != transfers[id]);
    waits_for_disk = waits_for_disk || !kernel_lines(folder + "status", {"State:\tD"}).empty();
  }
  transfers_ = std::move(transfers);
  // One flush of a large file to a slow card takes minutes, and the thread shows nothing until it returns.
  const std::string disk_work = kernel_lines("/proc/vmstat", {"nr_written ", "pgpgin "});
  const bool disks_moved = std::exchange(disk_work_, disk_work) != disk_work;
  return transferred || (waits_for_disk && disks_moved);
}

}  // namespace xics
