#include "storage/model/revision.hpp"

#include <algorithm>

#include "storage/base/error.hpp"
#include "storage/base/text.hpp"

namespace xics {
namespace {

enum CellFlag : std::uint8_t { is_automatic = 1, has_own_stamp = 2, has_replaces = 4, has_value_elsewhere = 8 };

// Edits step a millisecond past the stamp that they replace, so stamps may pass the last one that can be shown.
constexpr Stamp stamp_bound = 2 * latest_stamp;

// A flag travels as a last version seen, which names nothing. Release 0.1.0 ignores that and passes it on, whereas it
// would drop a new flag or refuse a new origin.
constexpr std::uint32_t vouched_mark = 0x564F5543;
constexpr std::uint32_t doubted_mark = 0x444F5542;

Stamp read_stamp(ByteReader& in, Stamp base) {
  const std::int64_t difference = in.signed_number();
  if (difference < -2 * stamp_bound || difference > 2 * stamp_bound || std::abs(base + difference) > stamp_bound)
    fail(Errc::invalid, "a stamp is out of range");
  return base + difference;
}

void write_versions(ByteWriter& out, const std::vector<Version>& versions, Stamp base) {
  out.number(versions.size());
  for (const Version version : versions) out.signed_number(version.stamp - base).fixed(version.hash);
}

std::vector<Version> read_versions(ByteReader& in, Stamp base) {
  std::vector<Version> versions;
  for (std::size_t count = in.count(); count > 0; --count) {
    const Stamp stamp = read_stamp(in, base);
    versions.push_back({stamp, in.fixed<std::uint32_t>()});
  }
  return versions;
}

}  // namespace

const CellWrite* Revision::find(std::string_view name) const {
  const auto found = std::find_if(cells.begin(), cells.end(), [&](const CellWrite& cell) { return cell.name == name; });
  return found == cells.end() ? nullptr : &*found;
}

std::size_t Revision::weight() const {
  std::size_t total = author.size() + seen.size() * sizeof(Version);
  for (const CellWrite& write : cells) total += write.value.weight() + write.replaces.size() * sizeof(Version);
  return total;
}

void Revision::sort_cells() {
  const auto by_name = [](const CellWrite& a, const CellWrite& b) { return a.name < b.name; };
  if (!std::is_sorted(cells.begin(), cells.end(), by_name)) std::sort(cells.begin(), cells.end(), by_name);
}

void RevisionEncoder::write(ByteWriter& out, const Revision& revision) const {
  out.signed_number(revision.time).byte(static_cast<std::uint8_t>(revision.origin)).text(revision.author);
  if (revision.vouched || revision.doubted) {
    std::vector<Version> seen = revision.seen;
    seen.push_back({revision.time, revision.vouched ? vouched_mark : doubted_mark});
    write_versions(out, seen, revision.time);
  } else {
    write_versions(out, revision.seen, revision.time);
  }
  out.number(revision.cells.size());
  for (const CellWrite& cell : revision.cells) {
    const bool elsewhere = value_is_elsewhere && value_is_elsewhere(cell);
    write_name(out, cell.name);
    out.byte(static_cast<std::uint8_t>(
        (cell.automatic ? is_automatic : 0) | (cell.stamp != revision.time ? has_own_stamp : 0) |
        (cell.replaces.empty() ? 0 : has_replaces) | (elsewhere ? has_value_elsewhere : 0)));
    if (cell.stamp != revision.time) out.signed_number(cell.stamp - revision.time);
    if (!cell.replaces.empty()) write_versions(out, cell.replaces, cell.stamp);
    if (!elsewhere) cell.value.write_to(out);
  }
}

void RevisionDecoder::read(ByteReader& in, Revision& revision) const {
  revision.time = read_stamp(in, 0);
  revision.origin = static_cast<Origin>(in.byte());
  if (revision.origin > Origin::undated_file) fail(Errc::invalid, "a revision has an unknown origin");
  revision.author = trust == Value::Trust::trusted ? std::string{in.text()} : in.utf8();
  revision.seen = read_versions(in, revision.time);
  revision.vouched = !revision.seen.empty() && revision.seen.back() == Version{revision.time, vouched_mark};
  revision.doubted = !revision.seen.empty() && revision.seen.back() == Version{revision.time, doubted_mark};
  if (revision.vouched || revision.doubted) revision.seen.pop_back();
  const std::size_t count = in.count();
  if (count == 0) fail(Errc::invalid, "a revision sets no cell");
  revision.cells.reserve(std::min<std::size_t>(count, 64));
  for (std::size_t index = 0; index < count; ++index) {
    CellWrite& write = revision.cells.emplace_back();
    write.name = read_name(in);
    const std::uint8_t flags = in.byte();
    write.automatic = (flags & is_automatic) != 0;
    write.stamp = (flags & has_own_stamp) != 0 ? read_stamp(in, revision.time) : revision.time;
    if ((flags & has_replaces) != 0) write.replaces = read_versions(in, write.stamp);
    const bool elsewhere = (flags & has_value_elsewhere) != 0 && value_from_elsewhere;
    write.value = elsewhere ? value_from_elsewhere(write.name) : Value::read_from(in, trust);
    if (trust == Value::Trust::trusted) continue;
    if (index > 0 && revision.cells[index - 1].name >= write.name)
      fail(Errc::invalid, "a revision's cells are out of order at {}", shown(write.name));
    if (!write.value.is_null() && (write.value.geometry() != nullptr) != (write.name == cell::geometry))
      fail(Errc::invalid, "the cell {} cannot hold this kind of value", shown(write.name));
  }
}

bool could_come_from_a_peer(const Revision& revision) {
  ByteWriter out;
  RevisionEncoder{[](ByteWriter& to, const std::string& name) { to.text(name); }}.write(out, revision);
  ByteReader in{out.bytes()};
  Revision unused;
  try {
    RevisionDecoder{[](ByteReader& from) { return from.utf8(); }}.read(in, unused);
  } catch (const Error&) {
    return false;
  }
  return true;
}

}  // namespace xics
