#include "daemon/node/upkeep/rot.hpp"

#include "daemon/node/log.hpp"
#include "storage/base/error.hpp"

namespace xics {

void RotWatch::make_round() {
  if (store_.changed_from_outside()) next_pass_ = Clock::now();
  if (!scrub_ && Clock::now() >= next_pass_) begin_pass();
  if (scrub_ && !scrub_->step()) {
    scrub_.reset();
    has_passed_ = true;
    store_.release_memory();
  }
  mend();
}

void RotWatch::begin_pass() {
  constexpr std::uint64_t rounds_in_an_hour = 1800;
  next_pass_ = Clock::now() + std::chrono::hours{12};
  // It is the card that must be read, and not a copy in memory.
  store_.release_memory();
  if (has_passed_) store_.drop_system_cache();
  scrub_.emplace(store_, rounds_in_an_hour, random_value<std::uint64_t>());
}

void RotWatch::mend() {
  const Clock::time_point began = Clock::now();
  if (began < next_mending_ || !store_.damage().pending().has_work()) return;
  // It stands if mending fails, as it does on a full disk.
  next_mending_ = began + std::chrono::seconds{10};
  const std::uint64_t before = store_.read().damage_record().count();
  while (store_.mend() && Clock::now() < began + std::chrono::seconds{2}) continue;
  next_mending_ = began;
  if (const std::uint64_t after = store_.read().damage_record().count(); after > before)
    log(Severity::warning, "damage to the stored data was found and dealt with, in {} places so far", after);
}

std::optional<std::string> RotWatch::reason_to_rebuild() const {
  std::string reason = store_.damage().pending().structure;
  if (reason.empty()) return std::nullopt;
  std::error_code absent;
  const std::uintmax_t size = std::filesystem::file_size(Store::database_file(store_.folder()), absent);
  // Reads go round most of such damage, which is better than a rebuild that cannot end.
  if (!absent && free_disk_bytes(store_.folder()) < 3 * size) return std::nullopt;
  return reason;
}

}  // namespace xics
