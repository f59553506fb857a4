#include "sync/protocol/requests.hpp"

#include "storage/base/error.hpp"
#include "storage/db/store.hpp"

namespace xics {

using namespace std::chrono_literals;

void Requests::offer(const IdSet& ids) {
  const auto carried = [&](WriterId writer) { return !line_.metered || writer.track() != Track::originals; };
  offered_.add(line_.node.holdings.lacking(ids.where(carried)).minus(asked_).minus(postponed_));
  line_.node.claims_changed = true;
}

void Requests::forget(const IdSet& ids) {
  offered_.remove(ids);
  asked_.remove(ids);
  postponed_.remove(ids);
  std::erase_if(fetching_, [&](const auto& entry) { return ids.contains(entry.first); });
  line_.node.claims_changed = true;
}

// A few at a time, so that other links can share the rest. A file can be fetched once the revision that names it is
// here.
IdSet Requests::choose_files(const IdSet& free) const {
  IdSet chosen;
  for (const auto& [track, most] : {std::pair{Track::thumbnails, 16U}, std::pair{Track::originals, 3U}}) {
    std::uint64_t under_way = asked_.on(track).count();
    for (const auto& [writer, seqs] : free.on(track))
      for (const Ranges::Range range : seqs.common(line_.node.holdings.of(writer.on(Track::attachments))))
        for (Seq seq = range.first; seq <= range.last && under_way < most; ++seq, ++under_way)
          chosen.add({writer, seq});
  }
  return chosen;
}

IdSet Requests::ask(const IdSet& free) {
  IdSet taken = free.revisions();
  if (!taken.empty()) line_.send(frame(FrameType::want, taken));
  if (const IdSet files = choose_files(free); !files.empty()) {
    fetch(files);
    taken.add(files);
  }
  asked_.add(taken);
  offered_.remove(taken);
  return taken;
}

Requests::Start Requests::prepare(Store& store, RevisionId file) {
  const auto blob = store.read().blob(file);
  if (!blob) return {file, std::nullopt, 0};
  const std::uint64_t offset = store.blobs().received(*blob);
  try {
    store.blobs().check_room(blob->size - offset);
  } catch (const Error&) {
    return {file, std::nullopt, 0};
  }
  return {file, blob, offset};
}

void Requests::fetch(const IdSet& files) {
  line_.work(
      [files](Store& store) {
        std::vector<Start> starts;
        files.for_each([&](RevisionId file) { starts.push_back(prepare(store, file)); });
        return starts;
      },
      [this](const std::vector<Start>& starts) {
        for (const Start& start : starts) {
          if (!asked_.contains(start.file)) continue;
          if (!start.blob) {
            postpone(IdSet::of_one(start.file), Why::no_room);
            continue;
          }
          fetching_[start.file] = *start.blob;
          line_.send(frame(FrameType::fetch, start.file, start.offset));
        }
      });
}

void Requests::give_up(const IdSet& ids) {
  line_.send(frame(FrameType::unwant, ids));
  forget(ids);
  offered_.add(ids);
}

void Requests::postpone(const IdSet& ids, Why why) {
  if (ids.empty()) return;
  line_.send(frame(FrameType::unwant, ids));
  const Stall::Cause cause = why == Why::no_room ? Stall::Cause::no_room : Stall::Cause::bad_file;
  ByteWriter notice = frame(FrameType::postponed).fixed(cause);
  ids.write_to(notice);
  line_.send(notice);
  line_.held_up(cause, Stall::Way::in, ids);
  forget(ids);
  if (postponed_.empty()) {
    // Room may return at any moment, but a peer's damaged file stays damaged.
    retry_at_ = line_.node.now.instant + std::min<Instant>(retry_delay_, why == Why::no_room ? 10s : 1h);
    retry_delay_ = std::min<Instant>(2 * retry_delay_, 1h);
  }
  postponed_.add(ids);
}

void Requests::tick() {
  if (line_.node.now.instant >= deadline()) offer(std::exchange(postponed_, {}));
}

std::optional<Blob> Requests::blob_being_fetched(RevisionId file) const {
  const auto found = fetching_.find(file);
  return found == fetching_.end() ? std::nullopt : std::optional{found->second};
}

}  // namespace xics
