#include "sync/protocol/reference_talk.hpp"

#include <algorithm>

#include "storage/base/error.hpp"
#include "storage/references/arrival.hpp"
#include "storage/references/shelf.hpp"

namespace xics {

using namespace std::chrono_literals;

namespace {

constexpr Instant reference_trial = 15s;
constexpr Instant wait_for_room = 10s;

ByteWriter frame_of_hashes(FrameType type, const std::set<Hash>& hashes) {
  ByteWriter out = frame(type);
  for (const Hash& hash : hashes) out.fixed(hash);
  return out;
}

std::set<Hash> read_hashes(ByteReader& in) {
  std::set<Hash> hashes;
  while (!in.done()) hashes.insert(in.fixed<Hash>());
  return hashes;
}

std::optional<double> rate_of(const ReferenceBook::Claim& claim, Instant now) {
  if (now - claim.since < reference_trial) return std::nullopt;
  return static_cast<double>(claim.bytes) / std::chrono::duration<double>{now - claim.since}.count();
}

}  // namespace

bool ReferenceTalk::handle(FrameType type, ByteReader& in) {
  if (type == FrameType::reference_needs) {
    peer_needs_ = read_hashes(in);
    tell_offers();
  } else if (type == FrameType::reference_offers) {
    peer_offers_ = read_hashes(in);
  } else if (type == FrameType::reference_bad) {
    doubt(in.fixed<Hash>());
  } else {
    return false;
  }
  return true;
}

void ReferenceTalk::tell_needs() {
  std::set<Hash> needs;
  for (const auto& [blob, asked] : line_.node.references.lacking)
    if (asked || !line_.metered) needs.insert(blob.sha256);
  if (std::exchange(needs_, needs) != needs) line_.send(frame_of_hashes(FrameType::reference_needs, needs));
}

void ReferenceTalk::tell_offers() {
  std::set<Hash> offers;
  for (const Blob& blob : line_.node.references.held)
    if (peer_needs_.contains(blob.sha256)) offers.insert(blob.sha256);
  if (std::exchange(offers_, offers) != offers) line_.send(frame_of_hashes(FrameType::reference_offers, offers));
}

bool ReferenceTalk::holds_claim() const {
  const auto& claims = line_.node.references.claims;
  const auto claim = fetching_ ? claims.find(fetching_->sha256) : claims.end();
  return claim != claims.end() && claim->second.holder == this;
}

// Another link's claim is taken over by one that is untried, or has been much faster.
bool ReferenceTalk::may_claim(const Hash& sha256) const {
  const auto& claims = line_.node.references.claims;
  const auto claim = claims.find(sha256);
  if (claim == claims.end() || claim->second.holder == this) return true;
  const auto rate = rate_of(claim->second, line_.node.now.instant);
  return rate && (!rate_ || *rate_ > 2 * *rate);
}

std::optional<Blob> ReferenceTalk::choose() const {
  for (const auto& [blob, asked] : line_.node.references.lacking)
    if (needs_.contains(blob.sha256) && peer_offers_.contains(blob.sha256) && !paused_until_.contains(blob.sha256) &&
        may_claim(blob.sha256))
      return blob;
  return std::nullopt;
}

void ReferenceTalk::pump() {
  ReferenceBook& book = line_.node.references;
  const Instant now = line_.node.now.instant;
  if (std::exchange(generation_, book.generation) != book.generation) {
    tell_needs();
    tell_offers();
  }
  std::erase_if(paused_until_, [&](const auto& each) { return each.second <= now; });
  if (looking_) {
    // Checking a large file is no slowness of the link.
    if (holds_claim()) book.claims[fetching_->sha256] = {this, now};
    return;
  }
  if (fetching_ && !holds_claim()) {
    rate_ = rate_.value_or(0);
    let_go();
  }
  const std::optional<Blob> best = choose();
  if (best == fetching_) return;
  let_go();
  if (!best) return;
  fetching_ = best;
  book.claims[best->sha256] = {this, now};
  look_at_shelf();
}

void ReferenceTalk::let_go() {
  if (!fetching_) return;
  if (holds_claim()) line_.node.references.claims.erase(fetching_->sha256);
  fetching_.reset();
  line_.send(frame(FrameType::reference_fetch));
}

void ReferenceTalk::end() {
  if (holds_claim()) line_.node.references.claims.erase(fetching_->sha256);
}

// Apart from the inbox, so that no record waits while a large file is hashed.
void ReferenceTalk::look_at_shelf() {
  if (!fetching_) return;
  looking_ = true;
  line_.work(
      [blob = *fetching_, now = line_.node.now.time](Store& store) -> std::pair<Found, std::uint64_t> {
        const ReferenceShelf shelf{store.folder()};
        const std::uint64_t offset = shelf.received(blob);
        if (offset < blob.size) return {shelf.has_room_for(blob) ? Found::partial : Found::no_room, offset};
        try {
          return {finish_reference(store, blob, now) ? Found::whole : Found::corrupt, offset};
        } catch (const Error& error) {
          if (error.code() != Errc::disk_full) throw;
          return {Found::no_room, offset};
        }
      },
      [this, blob = *fetching_](std::pair<Found, std::uint64_t> found) {
        looking_ = false;
        looked(blob, found.first, found.second);
      });
}

void ReferenceTalk::looked(const Blob& blob, Found found, std::uint64_t offset) {
  if (found == Found::partial) return line_.send(frame(FrameType::reference_fetch).fixed(blob.sha256).number(offset));
  ReferenceBook& book = line_.node.references;
  const Instant now = line_.node.now.instant;
  let_go();
  book.stale = book.stale || offset == blob.size;
  if (found == Found::whole) std::erase_if(book.lacking, [&](const auto& each) { return each.blob == blob; });
  if (found == Found::no_room) paused_until_[blob.sha256] = now + wait_for_room;
  if (found != Found::corrupt) return;
  line_.send(frame(FrameType::reference_bad).fixed(blob.sha256));
  paused_until_[blob.sha256] = now + pause_after_fault_;
  pause_after_fault_ = std::min<Instant>(4 * pause_after_fault_, 1h);
}

std::optional<Blob> ReferenceTalk::being_fetched(const Hash& sha256) const {
  return fetching_ && fetching_->sha256 == sha256 ? fetching_ : std::nullopt;
}

void ReferenceTalk::stored(const Blob& blob, std::uint64_t offset, std::size_t size, bool had_room) {
  if (fetching_ != blob || looking_) return;
  if (!had_room) return looked(blob, Found::no_room, 0);
  if (holds_claim()) {
    ReferenceBook::Claim& claim = line_.node.references.claims[blob.sha256];
    claim.bytes += size;
    if (const auto rate = rate_of(claim, line_.node.now.instant)) rate_ = rate;
  }
  if (offset + size >= blob.size) look_at_shelf();
}

void ReferenceTalk::doubt(const Hash& sha256) {
  const std::vector<Blob>& held = line_.node.references.held;
  const auto blob = std::ranges::find(held, sha256, &Blob::sha256);
  if (blob == held.end() || std::exchange(verifying_, true)) return;
  line_.work([blob = *blob, now = line_.node.now.time](Store& store) { return verify_reference(store, blob, now); },
             [this](bool sound) {
               verifying_ = false;
               if (!sound) line_.node.references.stale = true;
             });
}

Instant ReferenceTalk::deadline() const {
  Instant earliest = never;
  for (const auto& [hash, until] : paused_until_) earliest = std::min(earliest, until);
  return earliest;
}

}  // namespace xics
