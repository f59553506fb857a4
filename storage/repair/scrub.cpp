#include "storage/repair/scrub.hpp"

#include <algorithm>

#include "storage/base/error.hpp"
#include "storage/repair/check.hpp"

namespace xics {

bool Scrub::step() {
  try {
    if (stage_ == Stage::layout)
      read_layout();
    else if (stage_ == Stage::features)
      read_features();
    else if (stage_ == Stage::totals)
      read_totals();
    else if (stage_ == Stage::files)
      read_files();
  } catch (const Error& error) {
    if (error.code() != Errc::damaged && error.code() != Errc::invalid) throw;
    store_.damage().note_structure(error.what());
  }
  return stage_ != Stage::done;
}

void Scrub::read_layout() {
  constexpr std::uint64_t fewest_features = 500;
  constexpr std::uint64_t fewest_bytes = 4'000'000;
  stage_ = Stage::done;
  Snapshot snapshot = store_.read();
  if (!snapshot.audit_layout()) return;
  for (LayerSummary& summary : snapshot.layers()) layers_.push_back(std::move(summary.layer));
  const Holdings held = store_.holdings();
  files_ = snapshot.blobs_among(held);
  if (!files_.empty())
    std::rotate(files_.begin(), files_.begin() + static_cast<std::ptrdiff_t>(shuffle_ % files_.size()), files_.end());
  std::uint64_t bytes = 0;
  for (const Blob& file : files_) bytes += file.size;
  // A third of the steps for the records, and the rest for the files.
  features_per_step_ = std::max(fewest_features, 3 * held.count(Track::edits) / steps_);
  bytes_per_step_ = static_cast<std::int64_t>(std::max(fewest_bytes, 3 * bytes / (2 * steps_)));
  stage_ = Stage::features;
}

void Scrub::read_features() {
  Snapshot snapshot = store_.read();
  for (std::uint64_t done = 0; done < features_per_step_ && !layers_.empty();) {
    LayerKey layer = std::move(layers_.back());
    layers_.pop_back();
    std::optional<Uuid> after = std::exchange(after_, std::nullopt);
    done += snapshot.audit_features(layer, after, features_per_step_ - done);
    after_ = after;
    if (after) layers_.push_back(std::move(layer));
  }
  if (layers_.empty()) stage_ = Stage::totals;
}

void Scrub::read_totals() {
  stage_ = Stage::files;
  // A feature that waits to be mended may put the totals out, and that is no reason for a rebuild.
  if (!store_.damage().pending().features.empty()) return;
  store_.read().audit_totals();
  if (const Faults faults = check_file(Store::database_file(store_.folder()), Thoroughness::full); !faults.empty())
    store_.damage().note_structure(faults[0].substr(0, faults[0].find('\n')));
}

void Scrub::read_files() {
  for (bytes_allowed_ += bytes_per_step_; bytes_allowed_ > 0 && !files_.empty();) {
    const Blob file = files_.back();
    files_.pop_back();
    bytes_allowed_ -= static_cast<std::int64_t>(file.size);
    store_.blobs().verify(file.sha256);
  }
  if (files_.empty()) stage_ = Stage::done;
}

void heal(Store& store) {
  store.release_memory();
  Scrub scrub{store, 1, 0};
  for (bool more = true; more;) {
    more = scrub.step();
    while (store.mend()) continue;
  }
}

}  // namespace xics
