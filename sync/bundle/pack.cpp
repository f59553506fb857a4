#include <set>

#include "storage/base/limits.hpp"
#include "sync/bundle/bundle.hpp"
#include "sync/bundle/envelope.hpp"
#include "sync/message/batch.hpp"
#include "sync/secure/compression.hpp"

namespace xics {
namespace {

// Each record is a little larger than the last, so that a cut anywhere loses a small share of what came before it.
std::uint64_t pack_messages(Store& store, const Holdings& held, const Holdings& known, EnvelopeWriter& envelope) {
  BatchRequest request{.wanted = held.minus(known).revisions(),
                       .sender_holds = held,
                       .receiver_holds = known,
                       .budget = 8 * limits::kib};
  Compressor compressor{Effort::deep};
  std::uint64_t revisions = 0;
  for (;;) {
    Snapshot snapshot = store.read();
    const auto batch = next_batch(snapshot, request);
    if (!batch) return revisions;
    std::string record = ByteWriter{}.fixed(BundleRecord::message).number(batch->zip.size()).take();
    compressor.add(batch->zip, Compressor::Flush::yes, record);
    envelope.add(record);
    revisions += batch->ids.count();
    request.wanted.remove(batch->ids);
    request.receiver_holds.add(batch->ids);
    request.budget = std::min(request.budget + batch->weight / 4, limits::mib);
  }
}

void pack_file(const File& file, const Blob& blob, EnvelopeWriter& envelope) {
  std::uint64_t offset = 0;
  do {
    const std::string bytes = file.read_at(offset, 256 * limits::kib);
    envelope.add(
        ByteWriter{}.fixed(BundleRecord::chunk).fixed(blob.sha256).number(blob.size).number(offset).raw(bytes).bytes());
    offset = bytes.empty() ? blob.size : offset + bytes.size();
  } while (offset < blob.size);
}

std::uint64_t pack_files(Store& store, const IdSet& ids, EnvelopeWriter& envelope) {
  std::set<Hash> packed;
  for (const Track track : {Track::thumbnails, Track::originals})
    ids.on(track).for_each([&](RevisionId id) {
      const auto blob = store.read().blob(id);
      if (blob && store.blobs().has_sound(blob->sha256) && packed.insert(blob->sha256).second)
        pack_file(File::open(store.blobs().path_of(blob->sha256)), *blob, envelope);
    });
  return packed.size();
}

}  // namespace

PackReport pack(Store& store, const Identity& identity, const PackRequest& request, const ByteSink& sink) {
  const Holdings held = store.holdings();
  const Holdings known = request.recipient ? request.recipient->holds : Holdings{};
  EnvelopeWriter envelope{identity, sink};

  ByteWriter opening;
  opening.fixed(BundleRecord::opening).byte(request.hub ? 1 : 0).text(request.recipient ? request.recipient->name : "");
  held.ids({}).write_to(opening);
  envelope.add(opening.bytes());

  PackReport report;
  report.revisions = pack_messages(store, held, known, envelope);
  for (const Receipt& receipt : request.receipts) {
    ByteWriter record;
    record.fixed(BundleRecord::receipt);
    receipt.write_against(record, held);
    envelope.add(record.bytes());
  }
  report.files = pack_files(store, held.minus(known), envelope);
  envelope.add(ByteWriter{}.fixed(BundleRecord::end).bytes());
  return report;
}

}  // namespace xics
