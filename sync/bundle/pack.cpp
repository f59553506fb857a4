#include <algorithm>

#include "storage/base/error.hpp"
#include "storage/base/limits.hpp"
#include "storage/base/text.hpp"
#include "storage/references/references.hpp"
#include "sync/bundle/bundle.hpp"
#include "sync/bundle/envelope.hpp"
#include "sync/message/batch.hpp"
#include "sync/secure/compression.hpp"

namespace xics {
namespace {

constexpr std::uint64_t bundled_chunk_bytes = 256 * limits::kib;

std::uint64_t size_in_bundle(std::string_view record) { return record.size() + EnvelopeWriter::record_overhead; }

// At most.
std::uint64_t size_in_bundle(const Blob& blob) {
  constexpr std::uint64_t chunk_head = 1 + sizeof(Hash) + 10;
  return blob.size + (blob.size / bundled_chunk_bytes + 1) * (chunk_head + EnvelopeWriter::record_overhead);
}

std::string message_record(const std::string& zip, Compressor& compressor) {
  std::string record = ByteWriter{}.fixed(BundleRecord::message).number(zip.size()).take();
  compressor.add(zip, Compressor::Flush::yes, record);
  return record;
}

// The bundle's own stream cannot take a message back, so one that might not fit is tried on another first.
bool message_fits(const std::string& zip, std::uint64_t room) {
  if (zip.size() + limits::kib < room) return true;
  Compressor trial{Effort::lean};
  return size_in_bundle(message_record(zip, trial)) <= room;
}

struct Packable {
  Blob blob;
  Path path;
};

class Packer {
 public:
  Packer(Store& store, const Identity& identity, const PackRequest& request, const ByteSink& sink)
      : store_{store},
        request_{request},
        held_{store.holdings()},
        known_{request.recipient ? request.recipient->holds : Holdings{}},
        envelope_{identity, [this, &sink](std::string_view bytes) {
                    written_ += bytes.size();
                    sink(bytes);
                  }} {}

  PackReport run() {
    add_opening();
    std::vector<std::string> receipts;
    std::uint64_t receipt_bytes = 0;
    for (const Receipt& receipt : request_.receipts) {
      ByteWriter record;
      receipt.write_against(record.fixed(BundleRecord::receipt), held_);
      receipt_bytes += size_in_bundle(receipts.emplace_back(record.take()));
    }
    add_messages(std::min(receipt_bytes, room() / 8) + (request_.beside ? room() / 4 : 0));
    for (const std::string& record : receipts)
      if (size_in_bundle(record) <= room()) envelope_.add(record);
    add_files();
    envelope_.add(ByteWriter{}.fixed(BundleRecord::end).bytes());
    return report_;
  }

 private:
  static constexpr std::uint64_t end_bytes = 1 + EnvelopeWriter::record_overhead;

  [[nodiscard]] std::uint64_t room(std::uint64_t kept_free = 0) const {
    return request_.max_bytes - std::min(request_.max_bytes, written_ + end_bytes + kept_free);
  }

  // It says what the packer holds, whether or not all of that follows.
  void add_opening() {
    ByteWriter opening;
    opening.fixed(BundleRecord::opening).byte(request_.hub ? 1 : 0);
    opening.text(request_.recipient ? request_.recipient->name : "");
    held_.ids({}).write_to(opening);
    if (request_.era != 0) opening.number(request_.era);
    if (request_.era != 0 && request_.time) opening.signed_number(*request_.time);
    if (const std::uint64_t size = size_in_bundle(opening.bytes()); size > room())
      fail(Errc::too_large, "there is room for {}, and even an empty bundle takes {}", byte_size(request_.max_bytes),
           byte_size(written_ + size + end_bytes));
    envelope_.add(opening.bytes());
  }

  // The stick may end up at another box than the one that it was packed for.
  [[nodiscard]] IdSet personal_definitions() const {
    IdSet ids;
    Snapshot snapshot = store_.read();
    for (const LayerSummary& each : snapshot.layers()) ids.add(definition_if_personal(snapshot, each.layer));
    return ids;
  }

  // Each record is a little larger than the last, so that a cut anywhere loses a small share of what came before it.
  void add_messages(std::uint64_t kept_free) {
    // A few features that are too large are passed over. More than that means that the bundle is full.
    constexpr int most_passed_over = 16;
    constexpr std::size_t first_budget = 8 * limits::kib;
    left_ = held_.minus(known_).revisions();
    BatchRequest request{.wanted = left_, .sender_holds = held_, .receiver_holds = known_, .budget = first_budget};
    request.receiver_holds.remove(personal_definitions());
    Compressor compressor{Effort::deep};
    for (int passed_over = 0; passed_over < most_passed_over;) {
      Snapshot snapshot = store_.read();
      const auto batch = next_batch(snapshot, request);
      if (!batch) break;
      if (message_fits(batch->zip, room(kept_free))) {
        const std::string record = message_record(batch->zip, compressor);
        if (size_in_bundle(record) > room(kept_free)) break;
        envelope_.add(record);
        report_.revisions += batch->ids.count();
        left_.remove(batch->ids);
        request.wanted.remove(batch->ids);
        request.receiver_holds.add(batch->ids);
        request.budget = std::min(request.budget + batch->weight / 4, limits::mib);
      } else if (batch->features > 1) {
        request.budget = std::min(request.budget, batch->weight) / 2;
      } else {
        request.wanted.remove(batch->ids);
        request.wanted.remove(snapshot.revision_ids(batch->layer, batch->first_feature));
        ++passed_over;
      }
    }
    report_.left_revisions = left_.count();
    Snapshot snapshot = store_.read();
    for (const auto& [id, seqs] : left_)
      if (const auto writer = snapshot.writer(id)) report_.left_layers.insert(writer->layer);
  }

  // Thumbnails first. Of each kind, those that no other box is known to hold go first, and then those that no hub is,
  // so that a small stick does not carry the same ones on every trip.
  [[nodiscard]] std::vector<std::pair<RevisionId, Blob>> files_in_order() const {
    const IdSet all = held_.minus(known_);
    IdSet only_here = all;
    IdSet not_at_hub = all;
    for (const Receipt& receipt : request_.receipts) {
      only_here = receipt.holds.lacking(only_here);
      if (receipt.hub) not_at_hub = receipt.holds.lacking(not_at_hub);
    }
    std::vector<std::pair<RevisionId, Blob>> files;
    for (const Track track : {Track::thumbnails, Track::originals})
      for (const IdSet& ids : {only_here, not_at_hub.minus(only_here), all.minus(not_at_hub)})
        ids.on(track).for_each([&](RevisionId id) {
          if (const auto blob = store_.read().blob(id); blob && store_.blobs().has_sound(blob->sha256))
            files.emplace_back(id, *blob);
        });
    return files;
  }

  // Those that the fewest boxes have received go first, and then the smallest.
  [[nodiscard]] std::vector<Packable> references_in_order() const {
    std::vector<Reference> references = list_references(store_);
    std::ranges::stable_sort(references, {}, [](const Reference& each) {
      return std::pair{each.received_by.size(), each.blob.size};
    });
    std::vector<Packable> files;
    for (const Reference& each : references) {
      const bool has_it = request_.recipient && std::ranges::count(each.received_by, request_.recipient->name) > 0;
      if (each.is_here() && !each.outdated && !has_it) files.push_back({each.blob, each.file});
    }
    return files;
  }

  void add_files() {
    std::set<Hash> on_stick;
    if (request_.beside)
      for (const std::set<Hash>& files : *request_.beside) on_stick.insert(files.begin(), files.end());
    const std::uint64_t kept_free = request_.beside ? 2 * written_ + room() / 16 : 0;
    std::map<Hash, Packable> waiting;
    const auto offer = [&](const Packable& file, bool named) {
      if (named && !on_stick.contains(file.blob.sha256) && size_in_bundle(file.blob) <= room(kept_free)) add_file(file);
      waiting.emplace(file.blob.sha256, file);
    };
    // Without the edit that names it, a file is of no use to whoever unpacks.
    for (const auto& [id, blob] : files_in_order())
      offer({blob, store_.blobs().path_of(blob.sha256)}, !left_.contains({id.writer.on(Track::attachments), id.seq}));
    for (const Packable& file : references_in_order()) offer(file, !report_.left_layers.contains(references_layer()));
    if (request_.beside && left_.empty())
      for (const std::set<Hash>& files : *request_.beside) add_all_or_none(files, waiting);
    for (const auto& [hash, file] : waiting)
      if (!packed_.contains(hash) && !on_stick.contains(hash)) {
        ++report_.left_files;
        report_.left_file_bytes += file.blob.size;
      }
    report_.files = packed_.size();
  }

  void add_all_or_none(const std::set<Hash>& files, const std::map<Hash, Packable>& held) {
    std::uint64_t size = 0;
    for (const Hash& hash : files) {
      if (!held.contains(hash)) return;
      if (!packed_.contains(hash)) size += size_in_bundle(held.at(hash).blob);
    }
    if (size > room()) return;
    for (const Hash& hash : files) add_file(held.at(hash));
  }

  void add_file(const Packable& packable) {
    const Blob& blob = packable.blob;
    if (!packed_.insert(blob.sha256).second) return;
    const File file = File::open(packable.path);
    std::uint64_t offset = 0;
    do {
      const std::string bytes =
          file.read_at(offset, static_cast<std::size_t>(std::min(bundled_chunk_bytes, blob.size - offset)));
      envelope_.add(ByteWriter{}
                        .fixed(BundleRecord::chunk)
                        .fixed(blob.sha256)
                        .number(blob.size)
                        .number(offset)
                        .raw(bytes)
                        .bytes());
      offset = bytes.empty() ? blob.size : offset + bytes.size();
    } while (offset < blob.size);
  }

  Store& store_;
  const PackRequest& request_;
  Holdings held_;
  Holdings known_;
  std::uint64_t written_ = 0;
  EnvelopeWriter envelope_;
  // Revisions that the recipient lacks and that are not in the bundle.
  IdSet left_;
  std::set<Hash> packed_;
  PackReport report_;
};

}  // namespace

PackReport pack(Store& store, const Identity& identity, const PackRequest& request, const ByteSink& sink) {
  return Packer{store, identity, request, sink}.run();
}

}  // namespace xics
