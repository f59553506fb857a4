#include "sync/protocol/frames.hpp"

#include <algorithm>

#include "storage/base/error.hpp"

namespace xics {
namespace {
constexpr unsigned says_hub = 1;
constexpr unsigned says_thin = 2;
constexpr unsigned says_metered = 4;
}  // namespace

std::string_view name_of(Contact::Outcome outcome) {
  if (outcome == Contact::Outcome::failed) return "failed";
  return outcome == Contact::Outcome::complete ? "complete" : "partial";
}

ByteWriter frame(FrameType type) { return ByteWriter{}.byte(static_cast<std::uint8_t>(type)); }

ByteWriter frame(FrameType type, const IdSet& ids) {
  ByteWriter out = frame(type);
  ids.write_to(out);
  return out;
}

ByteWriter frame(FrameType type, RevisionId file, std::uint64_t offset) {
  ByteWriter out = frame(type);
  file.writer.write_to(out);
  return out.number(file.seq).number(offset);
}

RevisionId read_file_id(ByteReader& in) {
  const RevisionId id{WriterId::read_from(in), in.number()};
  if (!id.writer.is_file() || id.seq == 0 || id.seq > last_seq) fail(Errc::invalid, "a file's id is malformed");
  return id;
}

ClockReport ClockReport::read_from(ByteReader& in) {
  const Stamp time = std::clamp(in.signed_number(), earliest_stamp, latest_stamp);
  return {time, std::min(static_cast<ClockTrust>(in.byte()), ClockTrust::manual)};
}

std::string Hello::to_bytes() const {
  ByteWriter out;
  out.fixed(process)
      .number((hub ? says_hub : 0U) | (thin ? says_thin : 0U) | (metered ? says_metered : 0U))
      .fixed(digest);
  clock.write_to(out);
  if (era != 0) out.number(era);
  return out.take();
}

Hello Hello::from_bytes(std::string_view bytes) {
  ByteReader in{bytes};
  const auto process = in.fixed<std::uint64_t>();
  const std::uint64_t flags = in.number();
  return {process,
          (flags & says_hub) != 0,
          (flags & says_thin) != 0,
          (flags & says_metered) != 0,
          in.fixed<Holdings::Digest>(),
          ClockReport::read_from(in),
          read_era(in)};
}

}  // namespace xics
