#pragma once

#include "sync/message/batch.hpp"
#include "sync/protocol/line.hpp"
#include "sync/protocol/pacer.hpp"
#include "sync/protocol/reference_talk.hpp"

namespace xics {

// The half of a link that serves what the peer wants: messages by rank, then thumbnails, originals and reference
// files.
class Sender {
 public:
  Sender(Line& line, ReferenceTalk& references) : line_{line}, references_{references} {}

  void want(const IdSet& ids);
  // Sends edits just made here without waiting to be asked.
  void push(const IdSet& ids);
  void unwant(const IdSet& ids);
  void peer_got(const IdSet& ids);
  void fetch(RevisionId file, std::uint64_t offset);
  void fetch_reference(ByteReader& in);
  void resume(std::uint64_t message, std::uint64_t offset) { resume_at_[message] = offset; }
  // The peer's answer to the oldest message, part or chunk.
  void answered(FrameType answer, std::string_view reason);

  // Sends what the window allows, and prepares what comes next.
  void pump();

  Pacer& pacer() { return pacer_; }
  [[nodiscard]] bool awaits_answer() const { return !pacer_.idle(); }
  [[nodiscard]] bool has_records_queued() const { return !wanted_.empty() || !outbox_.empty(); }

 private:
  struct Outgoing {
    Batch batch;
    // Not 0 for a message that is too large for the link to carry in one piece.
    std::uint64_t name = 0;
    std::size_t offset = 0;
  };
  struct Sent {
    IdSet ids{};
    std::size_t features = 0;
  };
  struct Chunk {
    std::string bytes;
    bool last;
  };

  void choose_effort();
  void plan();
  void planned(std::optional<Batch> batch, std::size_t budget);
  void send_from_outbox();
  void read_chunk();
  void send_chunk(RevisionId file, std::uint64_t offset, const std::optional<Chunk>& chunk);
  void read_reference_chunk(const std::pair<Hash, std::uint64_t>& request);
  void transmit(const ByteWriter& head, std::string_view payload, Sent sent, std::size_t weight);
  void drop_files(const IdSet& ids);
  void withdraw(const IdSet& ids, Stall::Cause cause = Stall::Cause::unreadable, const std::string& detail = {});

  Line& line_;
  ReferenceTalk& references_;
  Pacer pacer_;
  // Asked for, and not yet in a message.
  IdSet wanted_;
  bool wanted_grew_ = false;
  // Pushed and not yet acknowledged, so the peer may not know that we hold them.
  IdSet fresh_;
  IdSet suspect_;
  IdSet turned_down_;
  // In the outbox or sent, and not yet answered.
  IdSet under_way_;
  // Most urgent first.
  std::deque<Outgoing> outbox_;
  std::deque<Sent> sent_;
  std::map<std::uint64_t, std::uint64_t> resume_at_;
  std::map<RevisionId, std::uint64_t> files_;
  // Its hash, and the offset to go on from.
  std::optional<std::pair<Hash, std::uint64_t>> reference_;
  Effort effort_ = Effort::lean;
  std::shared_ptr<bool> history_token_;
  bool planning_ = false;
  bool reading_ = false;
  // Bytes of values per byte on the wire, as last measured.
  double compression_ = 2;
};

}  // namespace xics
