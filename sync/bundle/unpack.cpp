#include <algorithm>

#include "storage/base/error.hpp"
#include "storage/base/text.hpp"
#include "storage/model/merge.hpp"
#include "storage/references/arrival.hpp"
#include "storage/references/shelf.hpp"
#include "sync/bundle/bundle.hpp"
#include "sync/bundle/envelope.hpp"
#include "sync/message/message.hpp"
#include "sync/message/set_aside.hpp"
#include "sync/secure/compression.hpp"
#include "sync/secure/revocations.hpp"

namespace xics {
namespace {

// A bundle made for another node leaves out what that one holds. Revisions that build on those must wait, or a feature
// would show here with half of its values.
bool builds_on_what_is_held(Transaction& transaction, const ListedFeature& listed) {
  if (!listed.continues) return true;
  const Revision& first = listed.revisions.front();
  Slot slot = transaction.open(first.writer->layer, first.feature);
  if (!slot.exists()) return false;
  for (const Revision& revision : listed.revisions)
    for (const CellWrite& write : revision.cells)
      for (const Version version : write.replaces)
        if (!holds_version(listed.revisions, write.name, version) &&
            !holds_version(transaction.revisions_of(slot), write.name, version))
          return false;
  return true;
}

// Version 1 does not say when it packed, but it was after every edit that it held. Those dated ahead prove nothing.
std::optional<Stamp> last_edit_among(Store& store, const Holdings& packer_holds, Stamp now) {
  std::optional<Stamp> last;
  const Holdings own = store.holdings();
  Snapshot snapshot = store.read();
  for (const auto& [writer, seqs] : packer_holds.ids({}).revisions()) {
    const Ranges shared = seqs.common(own.of(writer));
    if (shared.empty()) continue;
    snapshot.scan_revisions(writer, IdSet::of_one({writer, shared.highest()}).of(writer),
                            [&](Revision&& revision, bool) {
                              if (revision.time <= now) last = std::max(last, std::optional{revision.time});
                              return true;
                            });
  }
  return last;
}

class Unpacker {
 public:
  Unpacker(Store& store, const Certificate& packer, Stamp now) : store_{store}, packer_{packer}, now_{now} {
    report.packer = packer.name;
  }

  // Returns whether it was the last.
  bool take(std::string_view record) {
    ByteReader in{record};
    switch (in.fixed<BundleRecord>()) {
      case BundleRecord::opening: {
        const bool hub = in.byte() != 0;
        report.recipient = in.utf8();
        report.receipts.packer = {packer_.id(), packer_.name, hub, std::nullopt, Holdings{IdSet::read_from(in)},
                                  read_era(in)};
        if (!in.done()) report.receipts.packed_at = in.signed_number();
        return false;
      }
      case BundleRecord::message:
        take_message(in);
        return false;
      case BundleRecord::chunk:
        take_chunk(in);
        return false;
      case BundleRecord::receipt:
        if (const auto& own = report.receipts.packer)
          report.receipts.others.push_back(Receipt::read_against(in, own->holds));
        return false;
      case BundleRecord::end:
        return true;
    }
    return false;
  }

  UnpackReport report;

 private:
  void take_message(ByteReader& in) {
    const std::string zip = read_bundled_message(in, decompressor_);
    try {
      apply(decode_message(zip));
    } catch (const Error& error) {
      if (!error.is_bad_input()) throw;
      set_aside(store_.folder(), zip, packer_.name, error.what());
      report.faults.push_back(fmt::format("a message was set aside: {}", error.what()));
    }
  }

  void apply(const Message& message) {
    std::uint64_t fresh = 0;
    std::uint64_t skipped = 0;
    if (!store_.holdings().lacking(message.ids).empty())
      store_.write(
          [&](Transaction& transaction) {
            for (const ListedFeature& listed : message.features) {
              if (report.recipient.empty() || builds_on_what_is_held(transaction, listed))
                fresh += transaction.apply(listed.revisions);
              else
                skipped += listed.revisions.size();
            }
          },
          Store::Size::bulk);
    report.revisions += message.ids.count();
    report.new_revisions += fresh;
    report.skipped += skipped;
  }

  void take_chunk(ByteReader& in) {
    const Blob blob{in.fixed<Hash>(), in.number()};
    const std::uint64_t offset = in.number();
    take_reference_chunk(blob, offset, in.rest());
    if (offset == 0) taking_file_ = !store_.holdings().lacking(store_.read().ids_of_blob(blob.sha256)).empty();
    if (!taking_file_) return;
    BlobStore::Progress progress = store_.blobs().append(blob, offset, in.rest());
    taking_file_ = progress == BlobStore::Progress::partial;
    if (progress == BlobStore::Progress::corrupt)
      report.faults.push_back(
          fmt::format("the attachment {} does not match its hash; unpack again", to_hex(view_of(blob.sha256))));
    if (progress != BlobStore::Progress::whole) return;
    store_.write([&](Transaction& transaction) { transaction.mark_blob_held(blob.sha256); });
    ++report.new_files;
  }

  void take_reference_chunk(const Blob& blob, std::uint64_t offset, std::string_view bytes) {
    const ReferenceShelf shelf{store_.folder()};
    if (offset == 0) {
      const std::vector<Reference> listed = list_references(store_);
      const auto found = std::ranges::find(listed, blob, &Reference::blob);
      reference_ = found != listed.end() && !found->is_here() ? found->name : "";
      if (!reference_.empty() && !shelf.has_room_for(blob))
        report.faults.push_back(fmt::format("{} ({}) was left out, because this box has no room for it",
                                            shown(std::exchange(reference_, {})), byte_size(blob.size)));
    }
    if (reference_.empty()) return;
    shelf.append(blob, offset, bytes);
    if (offset + bytes.size() < blob.size) return;
    if (finish_reference(store_, blob, now_))
      ++report.new_files;
    else
      report.faults.push_back(fmt::format("{} does not match its hash, and was left out", shown(reference_)));
  }

  Store& store_;
  const Certificate& packer_;
  Stamp now_;
  // The name of the reference file that is being taken.
  std::string reference_;
  Decompressor decompressor_;
  bool taking_file_ = false;
};

}  // namespace

UnpackReport unpack(Store& store, const Identity& identity, const File& file, Stamp now) {
  EnvelopeReader envelope{identity, file};
  if (Snapshot snapshot = store.read(); revoked_nodes(snapshot, identity.fleet).contains(envelope.packer().id()))
    fail(Errc::forbidden, "the bundle was packed by {}, which has been revoked", envelope.packer().name);
  Unpacker unpacker{store, envelope.packer(), now};
  const std::string seen = "unpacked " + envelope.id();
  unpacker.report.receipts.seen_before = store.read().meta(seen).has_value();
  if (!unpacker.report.receipts.seen_before)
    store.write([&](Transaction& transaction) { transaction.set_meta(seen, ""); });
  try {
    for (bool ended = false; !ended;) {
      const auto record = envelope.next();
      if (!record) fail(Errc::invalid, "the bundle is cut short after byte {}", grouped(envelope.offset()));
      ended = unpacker.take(*record);
    }
  } catch (const Error& error) {
    unpacker.report.faults.push_back(fmt::format("{}; all before that was kept", error.what()));
  }
  tidy_references(store);
  correct_references_received(store, identity.id());
  if (CarriedReceipts& carried = unpacker.report.receipts; carried.packer && carried.packer->era == 0)
    carried.packed_at = last_edit_among(store, carried.packer->holds, now);
  return std::move(unpacker.report);
}

}  // namespace xics
