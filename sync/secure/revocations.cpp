#include "sync/secure/revocations.hpp"

namespace xics {
namespace {
constexpr std::string_view statement_cell = "statement";
}

void record_revocation(Transaction& transaction, const Actor& actor, const Revocation& revocation) {
  const LayerKey layer = fleet_layer::revocations();
  Slot slot = transaction.open(layer, Uuid::derived(layer.id, to_hex(revocation.node)));
  if (slot.feature().text(statement_cell) == revocation.to_text()) return;
  write_cells(transaction, slot, actor, {{std::string{statement_cell}, revocation.to_text()}}, Conflicts::none);
}

std::set<NodeId> revoked_nodes(Reader& reader, const Key& fleet) {
  std::set<NodeId> revoked;
  reader.scan(fleet_layer::revocations(), {.show = Query::Show::both}, [&](Feature&& feature) {
    for (const Revision& revision : reader.revisions(fleet_layer::revocations(), feature.id))
      if (const CellWrite* statement = revision.find(statement_cell))
        if (const auto revocation = Revocation::from_text(statement->value.canonical());
            revocation && revocation->is_from(fleet))
          revoked.insert(revocation->node);
    return true;
  });
  return revoked;
}

}  // namespace xics
