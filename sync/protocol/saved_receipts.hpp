#pragma once

#include "storage/model/receipt.hpp"
#include "sync/secure/keys.hpp"

// Receipts on disk. They belong to a fleet: a box that joins another one on its old database starts without any.
namespace xics {

class Store;

struct SavedReceipts {
  Era own_era = 0;
  std::vector<Receipt> receipts{};
};

struct UnsavedReceipts {
  struct Change {
    Receipt receipt;
    // What is on disk for that node.
    Holdings saved;
  };
  // 0 when it has not changed.
  Era own_era = 0;
  std::vector<Change> changes{};
};

SavedReceipts load_receipts_from(Store& store, const Identity& identity);
void save_receipts_in(Store& store, const Identity& identity, const UnsavedReceipts& unsaved);
// For a box that is given a new key. Version 1 did not note whose its receipts are.
void disown_unmarked_receipts(Store& store);

}  // namespace xics
