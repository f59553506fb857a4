#pragma once

#include <set>

#include "sync/protocol/line.hpp"

namespace xics {

// One link's dealings in reference files: each end says which it lacks, hears which of those the other has, and fetches
// them one at a time. The Sender and the Inbox move the bytes. A node that lacks none says nothing.
class ReferenceTalk {
 public:
  explicit ReferenceTalk(Line& line) : line_{line} {}

  // Returns whether the frame was its own.
  bool handle(FrameType type, ByteReader& in);
  void pump();
  // The link has ended.
  void end();
  [[nodiscard]] Instant deadline() const;

  // Nothing for a file that is no longer wanted.
  [[nodiscard]] std::optional<Blob> being_fetched(const Hash& sha256) const;
  void stored(const Blob& blob, std::uint64_t offset, std::size_t size, bool had_room);
  // A file that this node holds could not be read, or failed its hash at the peer.
  void doubt(const Hash& sha256);

 private:
  enum class Found { partial, whole, corrupt, no_room };
  void tell_needs();
  void tell_offers();
  [[nodiscard]] bool may_claim(const Hash& sha256) const;
  [[nodiscard]] bool holds_claim() const;
  [[nodiscard]] std::optional<Blob> choose() const;
  void look_at_shelf();
  void looked(const Blob& blob, Found found, std::uint64_t offset);
  void let_go();

  Line& line_;
  std::uint64_t generation_ = 0;
  // As last told, and as last heard.
  std::set<Hash> needs_;
  std::set<Hash> offers_;
  std::set<Hash> peer_needs_;
  std::set<Hash> peer_offers_;
  std::optional<Blob> fetching_;
  bool looking_ = false;
  bool verifying_ = false;
  std::map<Hash, Instant> paused_until_;
  Instant pause_after_fault_{1'000};
  // Bytes a second, once this link has had a file for long enough to tell.
  std::optional<double> rate_;
};

}  // namespace xics
