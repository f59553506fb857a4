#include "storage/model/receipt.hpp"

#include <algorithm>

namespace xics {

Era read_era(ByteReader& in) { return in.done() ? 0 : std::min<Era>(in.number(), Era{3} << 61); }

void Receipt::write_against(ByteWriter& out, const Holdings& teller) const {
  out.fixed(node).text(name).byte(hub ? 1 : 0);
  teller.minus(holds).write_to(out);
  if (era != 0) out.number(era).fixed(standing);
}

Receipt Receipt::read_against(ByteReader& in, const Holdings& teller) {
  Receipt receipt{in.fixed<NodeId>(), in.utf8(), in.byte() != 0, std::nullopt, teller};
  receipt.holds.remove(IdSet::read_from(in));
  receipt.era = read_era(in);
  if (!in.done()) receipt.standing = std::min(in.fixed<Standing>(), Standing::rumoured);
  return receipt;
}

}  // namespace xics
