#include "sync/protocol/comparison.hpp"

#include "storage/base/error.hpp"

namespace xics {
namespace {

enum class Statement : std::uint8_t { digests = 1, listing = 2, corrections = 3 };

constexpr std::size_t fan_out = 16;
// Listing this many writers costs about what another round of digests would, and saves the round trip.
constexpr std::size_t most_listed = 32;

Holdings::Span child_of(Holdings::Span span, std::size_t index) {
  return {span.first + index * (span.count / fan_out), span.count / fan_out};
}

Holdings::Span read_span(ByteReader& in) {
  const std::uint64_t first = in.number();
  const std::uint64_t count = in.number();
  if ((count != 1 && count != fan_out && count != Holdings::bucket_count) || first > Holdings::bucket_count - count)
    fail(Errc::invalid, "a comparison names buckets that do not exist");
  return {static_cast<std::size_t>(first), static_cast<std::size_t>(count)};
}

}  // namespace

std::string Comparison::begin() {
  ByteWriter out;
  describe(out, {});
  return out.take();
}

void Comparison::describe(ByteWriter& out, Holdings::Span span) const {
  const bool list = span.count == 1 || mine_.writer_count(span) <= most_listed;
  out.fixed(list ? Statement::listing : Statement::digests).number(span.first).number(span.count);
  if (list) {
    mine_.ids(span).write_to(out);
    return;
  }
  for (std::size_t index = 0; index < fan_out; ++index) out.fixed(mine_.digest(child_of(span, index)).low);
}

void Comparison::correct(ByteWriter& out, Holdings::Span span, const IdSet& listed) {
  const IdSet ours = mine_.ids(span);
  const IdSet only_ours = ours.minus(listed);
  const IdSet only_theirs = listed.minus(ours);
  theirs_.remove(only_ours);
  theirs_.add(only_theirs);
  out.fixed(Statement::corrections);
  only_ours.write_to(out);
  only_theirs.write_to(out);
}

std::string Comparison::answer(std::string_view body) {
  if (done_) fail(Errc::invalid, "a comparison goes on after its end");
  ByteWriter out;
  bool asked = false;
  bool asking = false;
  for (ByteReader in{body}; !in.done();) {
    const auto statement = in.fixed<Statement>();
    if (statement == Statement::corrections) {
      theirs_.add(IdSet::read_from(in));
      theirs_.remove(IdSet::read_from(in));
      continue;
    }
    asked = true;
    const Holdings::Span span = read_span(in);
    if (statement == Statement::listing) {
      correct(out, span, IdSet::read_from(in));
      continue;
    }
    if (statement != Statement::digests || span.count == 1) fail(Errc::invalid, "a comparison is malformed");
    for (std::size_t index = 0; index < fan_out; ++index)
      if (in.fixed<std::uint64_t>() != mine_.digest(child_of(span, index)).low) {
        describe(out, child_of(span, index));
        asking = true;
      }
  }
  done_ = !asking;
  // A question always gets an answer, even when no digest differed.
  if (asked && out.bytes().empty()) correct(out, {0, 0}, {});
  return out.take();
}

}  // namespace xics
