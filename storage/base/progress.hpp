#pragma once

#include <map>
#include <string>

// Tells slow work from stuck work by what the kernel says of its threads, so no loop or library has to report for
// itself. Using the processor is not progress: an endless loop does that too.
namespace xics {

// While it lives, the thread that made it is one that the store's writers wait for. They may nest.
class AwaitedThread {
 public:
  AwaitedThread();
  AwaitedThread(const AwaitedThread&) = delete;
  AwaitedThread& operator=(const AwaitedThread&) = delete;
  ~AwaitedThread();
};

// One thread at a time.
class ProgressWatch {
 public:
  // Whether, since the last call, an awaited thread has read or written anything, or waits for a disk while the
  // machine's disks get on with their work.
  bool saw_progress();

 private:
  std::map<int, std::string> transfers_;
  std::string disk_work_;
};

}  // namespace xics
