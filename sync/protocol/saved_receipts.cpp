#include "sync/protocol/saved_receipts.hpp"

#include "storage/base/text.hpp"
#include "storage/db/store.hpp"

namespace xics {
namespace {

constexpr std::string_view own_era_meta = "era";
constexpr std::string_view receipts_fleet_meta = "receipts fleet";

Era saved_era(Reader& reader) {
  return static_cast<Era>(parse_integer(reader.meta(own_era_meta).value_or("")).value_or(0));
}

std::string fleet_mark(const Identity& identity) { return to_hex(view_of(identity.fleet)); }

}  // namespace

SavedReceipts load_receipts_from(Store& store, const Identity& identity) {
  Snapshot snapshot = store.read();
  const auto mark = snapshot.meta(receipts_fleet_meta);
  if (mark && *mark != fleet_mark(identity)) return {saved_era(snapshot)};
  return {saved_era(snapshot), snapshot.load_receipts()};
}

void save_receipts_in(Store& store, const Identity& identity, const UnsavedReceipts& unsaved) {
  store.write([&](Transaction& transaction) {
    if (const auto mark = transaction.meta(receipts_fleet_meta); mark != fleet_mark(identity)) {
      if (mark) transaction.forget_receipts();
      transaction.set_meta(receipts_fleet_meta, fleet_mark(identity));
    }
    if (unsaved.own_era > saved_era(transaction)) transaction.set_meta(own_era_meta, std::to_string(unsaved.own_era));
    for (const auto& each : unsaved.changes) transaction.save_receipt(each.receipt, each.saved);
  });
}

void disown_unmarked_receipts(Store& store) {
  store.write([](Transaction& transaction) {
    if (!transaction.meta(receipts_fleet_meta)) transaction.set_meta(receipts_fleet_meta, "unknown");
  });
}

}  // namespace xics
