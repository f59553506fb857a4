#include "storage/model/receipt.hpp"

namespace xics {

void Receipt::write_against(ByteWriter& out, const Holdings& teller) const {
  out.fixed(node).text(name).byte(hub ? 1 : 0);
  teller.minus(holds).write_to(out);
}

Receipt Receipt::read_against(ByteReader& in, const Holdings& teller) {
  Receipt receipt{in.fixed<NodeId>(), in.utf8(), in.byte() != 0, std::nullopt, teller};
  receipt.holds.remove(IdSet::read_from(in));
  return receipt;
}

}  // namespace xics
