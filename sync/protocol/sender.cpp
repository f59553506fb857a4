#include "sync/protocol/sender.hpp"

#include <algorithm>

#include "storage/base/error.hpp"
#include "storage/base/limits.hpp"
#include "storage/base/text.hpp"
#include "storage/db/store.hpp"
#include "storage/references/shelf.hpp"

namespace xics {

void Sender::want(const IdSet& ids) {
  wanted_.add(line_.peer_holds.lacking(ids.revisions().minus(line_.node.holdings.lacking(ids))).minus(under_way_));
  wanted_grew_ = true;
}

void Sender::push(const IdSet& ids) {
  fresh_.add(line_.peer_holds.lacking(ids));
  want(ids);
}

void Sender::drop_files(const IdSet& ids) {
  std::erase_if(files_, [&](const auto& request) { return ids.contains(request.first); });
}

void Sender::unwant(const IdSet& ids) {
  wanted_.remove(ids);
  drop_files(ids);
}

void Sender::peer_got(const IdSet& ids) {
  unwant(ids);
  if (const IdSet unannounced = fresh_.common(ids); !unannounced.empty()) {
    line_.send(frame(FrameType::have, unannounced));
    fresh_.remove(unannounced);
  }
}

void Sender::fetch(RevisionId file, std::uint64_t offset) {
  constexpr std::size_t most_requests = 1000;
  if (files_.size() >= most_requests)
    fail(Errc::invalid, "the peer asks for more than {} files at once", most_requests);
  files_[file] = offset;
}

void Sender::fetch_reference(ByteReader& in) {
  reference_.reset();
  if (in.done()) return;
  const auto sha256 = in.fixed<Hash>();
  reference_.emplace(sha256, in.number());
}

void Sender::withdraw(const IdSet& ids, Stall::Cause cause, const std::string& detail) {
  line_.held_up(cause, Stall::Way::out, ids, detail);
  line_.send(frame(FrameType::withdraw, ids));
  fresh_.remove(ids);
}

void Sender::answered(FrameType answer, std::string_view reason) {
  if (sent_.empty()) fail(Errc::invalid, "the peer acknowledges what was never sent");
  const Sent sent = std::move(sent_.front());
  sent_.pop_front();
  pacer_.acknowledged(line_.node.now.instant);
  under_way_.remove(sent.ids);
  if (answer != FrameType::ack) turned_down_.add(sent.ids);
  if (answer == FrameType::defer) {
    // The peer may not have been able to read which they were.
    if (!sent.ids.empty()) line_.send(frame(FrameType::have, sent.ids));
    line_.held_up(Stall::Cause::no_room, Stall::Way::out, sent.ids);
    fresh_.remove(sent.ids);
  } else if (answer == FrameType::ack) {
    line_.progress = true;
    line_.peer_also_holds(sent.ids);
    fresh_.remove(sent.ids);
    suspect_.remove(sent.ids);
  } else if (sent.features > 1) {
    suspect_.add(sent.ids);
    want(sent.ids);
  } else {
    withdraw(sent.ids, Stall::Cause::refused, shown(reason));
  }
}

// A change loses the history, so it is made only at the start and the end of a long transfer.
void Sender::choose_effort() {
  constexpr long most_long_histories = 4;
  const auto& token = line_.node.history_token;
  Effort effort = effort_;
  if (effort_ == Effort::lean && wanted_.count() >= 50 && token.use_count() <= most_long_histories)
    effort = Effort::deep;
  if (effort_ == Effort::deep && pacer_.is_fast() && (wanted_.count() > 5000 || !files_.empty()))
    effort = Effort::quick;
  if (!has_records_queued() && pacer_.idle() && line_.node.now.instant - pacer_.last_acknowledged() > Instant{3000})
    effort = Effort::lean;
  if (std::exchange(effort_, effort) == effort) return;
  history_token_ = effort == Effort::lean ? nullptr : token;
  line_.change_effort(effort);
}

void Sender::pump() {
  choose_effort();
  while (!outbox_.empty() && pacer_.has_room()) send_from_outbox();
  if (!planning_ && !wanted_.empty() && (outbox_.empty() || wanted_grew_)) plan();
  if (reading_ || planning_ || has_records_queued() || !pacer_.has_room()) return;
  if (!files_.empty())
    read_chunk();
  else if (reference_)
    read_reference_chunk(*reference_);
}

void Sender::plan() {
  planning_ = true;
  wanted_grew_ = false;
  BatchRequest request{wanted_, fresh_, suspect_, line_.node.holdings, line_.peer_holds};
  request.receiver_holds.add(under_way_);
  request.budget = static_cast<std::size_t>(static_cast<double>(pacer_.unit_bytes()) * compression_);
  // While a message waits for the window, only a more urgent one is worth making.
  if (!outbox_.empty()) request.before_rank = outbox_.front().batch.rank;
  request.detail = line_.thin ? Detail::thin : Detail::whole;
  request.turned_down = turned_down_;
  const std::size_t budget = request.budget;
  const IdSet unservable = outbox_.empty() ? wanted_ : IdSet{};
  line_.work(
      [request = std::move(request), trace = line_.node.settings.trace](Store& store) {
        Snapshot snapshot = store.read();
        auto batch = next_batch(snapshot, request);
        if (batch && trace) trace(batch->zip);
        return batch;
      },
      [this, budget, unservable](std::optional<Batch> batch) {
        planning_ = false;
        // Holdings that the tables do not back would otherwise be planned for ever.
        if (!batch && !unservable.empty()) {
          wanted_.remove(unservable);
          withdraw(unservable);
        }
        planned(std::move(batch), budget);
      });
}

void Sender::planned(std::optional<Batch> batch, std::size_t budget) {
  if (!batch) return;
  wanted_.remove(batch->ids);
  under_way_.add(batch->ids);
  Outgoing outgoing{std::move(*batch)};
  const std::string& zip = outgoing.batch.zip;
  if (outgoing.batch.weight > 2 * budget || zip.size() > limits::frame_bytes / 2) {
    outgoing.name = short_hash(zip) | 1;
    if (const auto held = resume_at_.extract(outgoing.name); held && held.mapped() < zip.size())
      outgoing.offset = static_cast<std::size_t>(held.mapped());
  }
  // Another layer of that rank, or a more urgent one, may be waiting too.
  wanted_grew_ = wanted_grew_ || !outbox_.empty();
  outbox_.push_front(std::move(outgoing));
}

void Sender::transmit(const ByteWriter& head, std::string_view payload, Sent sent, std::size_t weight) {
  const std::size_t wire_bytes = line_.send_measured(head, payload);
  pacer_.sent(wire_bytes, payload.size(), line_.node.now.instant);
  sent_.push_back(std::move(sent));
  if (weight > limits::kib)
    compression_ = std::clamp(static_cast<double>(weight) / static_cast<double>(wire_bytes), 1.0, 6.0);
}

void Sender::send_from_outbox() {
  Outgoing& next = outbox_.front();
  const Batch& batch = next.batch;
  if (line_.peer_holds.lacking(batch.ids).empty()) {
    under_way_.remove(batch.ids);
  } else if (next.name == 0) {
    transmit(frame(FrameType::message), batch.zip, {batch.ids, batch.features}, batch.weight);
  } else {
    const std::string_view piece = std::string_view{batch.zip}.substr(next.offset, 2 * pacer_.unit_bytes());
    const ByteWriter head = frame(FrameType::part).fixed(next.name).number(batch.zip.size()).number(next.offset);
    next.offset += piece.size();
    const bool last = next.offset == batch.zip.size();
    transmit(head, piece, last ? Sent{batch.ids, batch.features} : Sent{}, 0);
    if (!last) return;
  }
  outbox_.pop_front();
}

void Sender::read_chunk() {
  reading_ = true;
  const auto request = *std::min_element(files_.begin(), files_.end(), [](const auto& a, const auto& b) {
    return a.first.writer.track() < b.first.writer.track();
  });
  line_.work(
      [request, size = pacer_.unit_bytes()](Store& store) -> std::optional<Chunk> {
        const auto blob = store.read().blob(request.first);
        if (!blob || !store.blobs().has_sound(blob->sha256)) return std::nullopt;
        std::string bytes =
            File::open(store.blobs().path_of(blob->sha256)).read_at(std::min(request.second, blob->size), size);
        const bool last = request.second + bytes.size() >= blob->size;
        if (bytes.empty() && !last) return std::nullopt;
        return Chunk{std::move(bytes), last};
      },
      [this, request](const std::optional<Chunk>& chunk) {
        reading_ = false;
        send_chunk(request.first, request.second, chunk);
      });
}

void Sender::send_chunk(RevisionId file, std::uint64_t offset, const std::optional<Chunk>& chunk) {
  const auto request = files_.find(file);
  if (request == files_.end() || request->second != offset) return;
  if (chunk) {
    transmit(frame(FrameType::chunk, file, offset), chunk->bytes, {}, 0);
    request->second += chunk->bytes.size();
  } else {
    withdraw(IdSet::of_one(file));
  }
  if (!chunk || chunk->last) files_.erase(request);
}

// Unlike an attachment it is not hashed first, which for gigabytes would use up a short contact. The receiver checks
// it.
void Sender::read_reference_chunk(const std::pair<Hash, std::uint64_t>& request) {
  const std::vector<Blob>& held = line_.node.references.held;
  const auto blob = std::ranges::find(held, request.first, &Blob::sha256);
  if (blob == held.end() || request.second >= blob->size) return reference_.reset();
  reading_ = true;
  line_.work(
      [request, size = pacer_.unit_bytes()](Store& store) {
        try {
          return File::open(ReferenceShelf{store.folder()}.path_of(request.first)).read_at(request.second, size);
        } catch (const Error&) {
          return std::string{};
        }
      },
      [this, request](const std::string& bytes) {
        reading_ = false;
        if (reference_ != request) return;
        reference_.emplace(request.first, request.second + bytes.size());
        if (!bytes.empty())
          return transmit(frame(FrameType::reference_chunk).fixed(request.first).number(request.second), bytes, {}, 0);
        reference_.reset();
        references_.doubt(request.first);
      });
}

}  // namespace xics
