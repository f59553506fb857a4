// The store's part in finding and mending damage.
#include <fcntl.h>

#include "storage/base/error.hpp"
#include "storage/db/connection.hpp"
#include "storage/db/store.hpp"

namespace xics {

bool Store::mend() {
  // Few enough that no edit waits long behind them.
  constexpr std::size_t most_at_once = 5;
  const DamageLog::Pending pending = damage_.pending(most_at_once);
  if (!pending.has_work()) return false;
  try {
    write([&](Transaction& transaction) {
      // The cache may still have a page as it was before it rotted.
      writer_->database().release_memory();
      if (pending.unguarded) transaction.mend_guards();
      for (const auto& [layer, id] : pending.features) transaction.mend(layer, id);
      for (const Hash& file : pending.files) transaction.mend_file(file);
    });
  } catch (const Error& error) {
    if (error.code() != Errc::damaged && error.code() != Errc::invalid) throw;
    damage_.note_structure(error.what());
  }
  damage_.strike_out(pending);
  return true;
}

bool Store::changed_from_outside() {
  const std::lock_guard lock{queue_mutex_};
  if (!queue_.empty()) return false;
  // It counts the commits of other connections, and ours have only this one to write with.
  const std::int64_t version = writer_->database().integer("PRAGMA data_version");
  return std::exchange(data_version_, version) != version;
}

void Store::drop_system_cache() {
  const std::lock_guard lock{state_mutex_};
  if (!advised_) advised_ = File::open(database_file(options_.folder));
  ::posix_fadvise(advised_->descriptor(), 0, 0, POSIX_FADV_DONTNEED);
}

}  // namespace xics
