#pragma once

#include <mutex>
#include <set>

#include "storage/base/hash.hpp"
#include "storage/model/feature.hpp"
#include "storage/model/ids.hpp"

namespace xics {

// Damage that reads have met and that has not been mended yet. Safe on any thread.
class DamageLog {
 public:
  struct Pending {
    std::set<std::pair<LayerKey, Uuid>> features;
    // Absent now. That is damage only for one that the node says it holds.
    std::set<Hash> files;
    // The triggers that keep other programs from writing have been removed.
    bool unguarded = false;
    // What only a rebuild of the whole database mends, as a sentence.
    std::string structure;

    [[nodiscard]] bool has_work() const { return !features.empty() || !files.empty() || unguarded; }
  };

  void note_feature(const LayerKey& layer, Uuid id);
  void note_file(const Hash& sha256);
  void note_unguarded();
  void note_structure(const std::string& what);

  // The first `most` features and files.
  [[nodiscard]] Pending pending(std::size_t most = 1) const;
  void strike_out(const Pending& mended);

 private:
  mutable std::mutex mutex_;
  Pending pending_;
};

// What this node has found and dealt with, kept among its settings until a person dismisses it.
struct DamageRecord {
  static constexpr std::string_view setting = "rot";

  std::uint64_t revisions = 0;
  std::uint64_t rows = 0;
  std::uint64_t files = 0;
  // Features whose row and revisions disagreed before they had checksums, and that now show both as a conflict.
  std::uint64_t disputes = 0;
  // Times that the guard against other programs was put back.
  std::uint64_t intrusions = 0;
  // What was given up, for peers to send again.
  IdSet given_up;

  [[nodiscard]] std::uint64_t count() const { return revisions + rows + files + disputes + intrusions; }
  [[nodiscard]] std::string text() const;
  static DamageRecord parse(const std::optional<std::string>& text);
};

}  // namespace xics
