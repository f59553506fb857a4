#include "sync/protocol/inbox.hpp"

#include <algorithm>

#include "storage/base/error.hpp"
#include "storage/base/limits.hpp"
#include "storage/db/store.hpp"
#include "storage/references/shelf.hpp"
#include "sync/message/set_aside.hpp"

namespace xics {

// While work on it is under way, the I/O thread reads only `kind` and `ready`.
struct Inbox::Arrival {
  enum class Kind { message, chunk, reference, nothing };
  Kind kind = Kind::nothing;
  bool ready = true;
  std::string bytes{};
  Message message{};
  RevisionId file{};
  Blob blob{};
  std::uint64_t offset = 0;
  // Not empty when it could not be stored.
  std::string fault{};
  // There is nothing wrong with it, but it must come again: the disk is full, or its start is missing.
  bool deferred = false;
};

void Inbox::add(std::shared_ptr<Arrival> arrival) {
  constexpr std::size_t most_frames = 10'000;
  queued_bytes_ += arrival->bytes.size();
  if (queued_bytes_ > limits::message_bytes + 2 * limits::frame_bytes || queue_.size() > most_frames)
    fail(Errc::invalid, "the peer sends without waiting for acknowledgements");
  queue_.push_back(std::move(arrival));
}

void Inbox::add_message(std::string zip) {
  add(std::make_shared<Arrival>(Arrival{Arrival::Kind::message, false, std::move(zip)}));
}

void Inbox::add_part(ByteReader& in) {
  constexpr std::size_t most_partial = 16;
  auto& partial = line_.node.partial_messages;
  const std::pair key{line_.peer.id(), in.fixed<std::uint64_t>()};
  const std::uint64_t size = in.number();
  const std::uint64_t offset = in.number();
  if (size > limits::message_bytes) fail(Errc::too_large, "a message claims {} bytes", size);
  std::size_t held_bytes = 0;
  for (const auto& [other, bytes] : partial) held_bytes += bytes.size();
  if (!partial.contains(key) && (partial.size() >= most_partial || held_bytes > limits::message_bytes))
    partial.erase(partial.begin());
  std::string& held = partial[key];
  if (offset > size || offset + in.rest().size() > size) fail(Errc::invalid, "a part lies beyond its message");
  // A second link to the same node may be bringing the same message, or may have finished it.
  if (offset > held.size()) {
    if (held.empty()) partial.erase(key);
    return add(std::make_shared<Arrival>(Arrival{.deferred = offset + in.rest().size() == size}));
  }
  held += in.rest().substr(std::min(in.rest().size(), held.size() - static_cast<std::size_t>(offset)));
  line_.progress = true;
  if (held.size() < size)
    add(std::make_shared<Arrival>());
  else
    add_message(std::move(partial.extract(key).mapped()));
}

void Inbox::announce_partial_messages() {
  for (const auto& [key, bytes] : line_.node.partial_messages)
    if (key.first == line_.peer.id()) line_.send(frame(FrameType::resume).fixed(key.second).number(bytes.size()));
}

void Inbox::add_chunk(RevisionId file, std::optional<Blob> blob, std::uint64_t offset, std::string_view bytes) {
  add(blob ? std::make_shared<Arrival>(Arrival{Arrival::Kind::chunk, true, std::string{bytes}, {}, file, *blob, offset})
           : std::make_shared<Arrival>());
}

void Inbox::add_reference_chunk(ByteReader& in) {
  const auto blob = references_.being_fetched(in.fixed<Hash>());
  const std::uint64_t offset = in.number();
  if (!blob) return add(std::make_shared<Arrival>());
  add(std::make_shared<Arrival>(
      Arrival{Arrival::Kind::reference, true, std::string{in.rest()}, {}, {}, *blob, offset}));
}

void Inbox::abandon() {
  queue_.clear();
  arriving_ = {};
}

void Inbox::pump() {
  while (!storing_ && !queue_.empty() && queue_.front()->kind == Arrival::Kind::nothing) answer(1);
  if (!storing_ && !queue_.empty() && queue_.front()->ready) store_ready();
  if (!decoding_) decode_next();
}

void Inbox::decode_next() {
  const auto next = std::find_if(queue_.begin(), queue_.end(), [](const auto& arrival) { return !arrival->ready; });
  if (next == queue_.end()) return;
  decoding_ = true;
  line_.work(
      [arrival = *next](Store&) {
        try {
          arrival->message = decode_message(arrival->bytes);
        } catch (const Error& error) {
          arrival->fault = error.what();
        }
        return true;
      },
      [this, arrival = *next](bool) {
        decoding_ = false;
        arrival->ready = true;
        arriving_.add(arrival->message.ids);
        line_.peer_also_holds(arrival->message.ids);
      });
}

// One commit takes all that are waiting. Only if it fails does each get its own, to leave out the one at fault.
void Inbox::store_messages(Store& store, const std::vector<std::shared_ptr<Arrival>>& arrivals,
                           const std::string& sender) {
  try {
    store.write(
        [&](Transaction& transaction) {
          for (const auto& arrival : arrivals)
            for (const ListedFeature& listed : arrival->message.features) transaction.apply(listed.revisions);
        },
        arrivals[0]->message.features.size() > 100 ? Store::Size::bulk : Store::Size::small);
  } catch (const Error& error) {
    // The link stays up, because what this node holds may exist nowhere else.
    if (error.code() == Errc::disk_full) {
      for (const auto& arrival : arrivals) arrival->deferred = true;
      return;
    }
    if (!error.is_bad_input()) throw;
    if (arrivals.size() > 1) {
      for (const auto& arrival : arrivals) store_messages(store, {arrival}, sender);
      return;
    }
    arrivals[0]->fault = error.what();
  }
  for (const auto& arrival : arrivals)
    if (!arrival->fault.empty()) set_aside(store.folder(), arrival->bytes, sender, arrival->fault);
}

void Inbox::store_chunk(Store& store, Arrival& arrival) {
  try {
    if (arrival.kind == Arrival::Kind::reference)
      ReferenceShelf{store.folder()}.append(arrival.blob, arrival.offset, arrival.bytes);
    else if (store.blobs().append(arrival.blob, arrival.offset, arrival.bytes) == BlobStore::Progress::whole)
      store.write([&](Transaction& transaction) { transaction.mark_blob_held(arrival.blob.sha256); });
    else if (arrival.offset + arrival.bytes.size() >= arrival.blob.size)
      arrival.fault = "the file does not match its hash";
  } catch (const Error& error) {
    if (error.code() != Errc::disk_full) throw;
    arrival.deferred = true;
  }
}

void Inbox::store_ready() {
  std::vector<std::shared_ptr<Arrival>> group;
  for (const auto& arrival : queue_) {
    if (!arrival->ready || arrival->kind != queue_.front()->kind) break;
    group.push_back(arrival);
  }
  storing_ = true;
  line_.work(
      [group, sender = line_.peer.name](Store& store) {
        if (group[0]->kind == Arrival::Kind::message)
          store_messages(store, group, sender);
        else
          for (const auto& arrival : group) store_chunk(store, *arrival);
        return group.size();
      },
      [this](std::size_t count) {
        storing_ = false;
        answer(count);
      });
}

void Inbox::answer(std::size_t count) {
  for (; count > 0 && !queue_.empty(); --count) {
    const std::shared_ptr<Arrival> arrival = std::move(queue_.front());
    queue_.pop_front();
    queued_bytes_ -= arrival->bytes.size();
    const IdSet& ids = arrival->message.ids;
    arriving_.remove(ids);
    const bool is_reference = arrival->kind == Arrival::Kind::reference;
    if (is_reference) references_.stored(arrival->blob, arrival->offset, arrival->bytes.size(), !arrival->deferred);
    if (is_reference || (arrival->fault.empty() && !arrival->deferred)) {
      line_.progress = true;
      line_.send(frame(FrameType::ack));
      continue;
    }
    const bool is_chunk = arrival->kind == Arrival::Kind::chunk;
    line_.send(arrival->deferred || is_chunk ? frame(FrameType::defer) : frame(FrameType::refuse).text(arrival->fault));
    if (!arrival->deferred && !is_chunk) refusal_ = arrival->fault;
    if (is_chunk)
      requests_.postpone(IdSet::of_one(arrival->file),
                         arrival->deferred ? Requests::Why::no_room : Requests::Why::bad_file);
    if (arrival->deferred && !is_chunk) {
      IdSet waiting = requests_.asked();
      waiting.add(ids);
      requests_.postpone(waiting, Requests::Why::no_room);
    }
    // The acknowledgement would have told the peer of those that came another way meanwhile.
    if (const IdSet held = ids.minus(line_.node.holdings.lacking(ids)); !held.empty())
      line_.send(frame(FrameType::have, held));
  }
}

}  // namespace xics
