#pragma once

#include "storage/model/attachment.hpp"
#include "sync/message/message.hpp"
#include "sync/protocol/reference_talk.hpp"
#include "sync/protocol/requests.hpp"

namespace xics {

// Stores what a link brings, in order, and acknowledges each frame once it is on disk. The next message is decoded
// while the last is written. It goes on after the link is lost, so that all that arrived whole is kept.
class Inbox {
 public:
  Inbox(Line& line, Requests& requests, ReferenceTalk& references)
      : line_{line}, requests_{requests}, references_{references} {}

  void add_message(std::string zip);
  void add_part(ByteReader& in);
  // `blob` is nothing for a file that is no longer wanted.
  void add_chunk(RevisionId file, std::optional<Blob> blob, std::uint64_t offset, std::string_view bytes);
  void add_reference_chunk(ByteReader& in);
  // Tells the peer where its large messages stopped last time.
  void announce_partial_messages();

  void pump();
  void abandon();
  // Why a message was last refused, once.
  std::string take_refusal() { return std::exchange(refusal_, {}); }

  [[nodiscard]] bool empty() const { return queue_.empty(); }
  // Decoded, and not yet acknowledged.
  [[nodiscard]] const IdSet& arriving() const { return arriving_; }

 private:
  struct Arrival;
  void add(std::shared_ptr<Arrival> arrival);
  void decode_next();
  void store_ready();
  void answer(std::size_t count);
  static void store_messages(Store& store, const std::vector<std::shared_ptr<Arrival>>& arrivals,
                             const std::string& sender);
  static void store_chunk(Store& store, Arrival& arrival);

  Line& line_;
  Requests& requests_;
  ReferenceTalk& references_;
  std::deque<std::shared_ptr<Arrival>> queue_;
  std::size_t queued_bytes_ = 0;
  IdSet arriving_;
  std::string refusal_;
  bool decoding_ = false;
  bool storing_ = false;
};

}  // namespace xics
