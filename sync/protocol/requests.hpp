#pragma once

#include "storage/model/attachment.hpp"
#include "sync/protocol/line.hpp"

namespace xics {

// What the peer has that this node lacks, and which of it has been asked for on this link. The engine sees to it that
// each id is asked for on one link at a time; the claim goes with the link.
class Requests {
 public:
  explicit Requests(Line& line) : line_{line} {}

  void offer(const IdSet& ids);
  // The ids are held now, or the peer cannot deliver them.
  void forget(const IdSet& ids);
  // Asks for all the revisions among `free`, and as many files as may be under way. Returns those asked for.
  IdSet ask(const IdSet& free);
  // Leaves them to another link.
  void give_up(const IdSet& ids);
  // Asks again later, and lets other links try now.
  enum class Why : bool { no_room, bad_file };
  void postpone(const IdSet& ids, Why why);
  void tick();

  [[nodiscard]] const IdSet& offered() const { return offered_; }
  [[nodiscard]] const IdSet& asked() const { return asked_; }
  [[nodiscard]] std::optional<Blob> blob_being_fetched(RevisionId file) const;
  [[nodiscard]] Instant deadline() const { return postponed_.empty() ? never : retry_at_; }

 private:
  struct Start {
    RevisionId file;
    // Nothing when it cannot be fetched now.
    std::optional<Blob> blob;
    std::uint64_t offset;
  };
  IdSet choose_files(const IdSet& free) const;
  void fetch(const IdSet& files);
  static Start prepare(Store& store, RevisionId file);

  Line& line_;
  IdSet offered_;
  IdSet asked_;
  std::map<RevisionId, Blob> fetching_;
  IdSet postponed_;
  Instant retry_at_{};
  Instant retry_delay_{1'000};
};

}  // namespace xics
