#include "storage/model/ids.hpp"

#include <algorithm>

#include "storage/base/error.hpp"

namespace xics {

WriterId WriterId::read_from(ByteReader& in) {
  const auto process = in.fixed<std::uint64_t>();
  const std::uint64_t stream = in.number();
  if (stream > UINT32_MAX) fail(Errc::invalid, "a writer's stream number is out of range");
  return {process, static_cast<std::uint32_t>(stream)};
}

void Ranges::add(Range range) {
  const auto from =
      std::partition_point(ranges_.begin(), ranges_.end(), [&](Range held) { return held.last + 1 < range.first; });
  auto to = from;
  for (; to != ranges_.end() && to->first <= range.last + 1; ++to)
    range = {std::min(range.first, to->first), std::max(range.last, to->last)};
  if (from == to) {
    ranges_.insert(from, range);
    return;
  }
  *from = range;
  ranges_.erase(from + 1, to);
}

void Ranges::add(const Ranges& other) {
  for (const Range range : other) add(range);
}

Ranges Ranges::minus(const Ranges& other) const {
  Ranges left;
  for (Range range : ranges_) {
    auto cut = std::partition_point(other.begin(), other.end(), [&](Range next) { return next.last < range.first; });
    for (; cut != other.end() && cut->first <= range.last; ++cut) {
      if (cut->first > range.first) left.ranges_.push_back({range.first, cut->first - 1});
      range.first = cut->last + 1;
    }
    if (range.first <= range.last) left.ranges_.push_back(range);
  }
  return left;
}

bool Ranges::contains(Seq seq) const {
  const auto found = std::partition_point(begin(), end(), [&](Range range) { return range.last < seq; });
  return found != end() && found->first <= seq;
}

std::uint64_t Ranges::count() const {
  std::uint64_t total = 0;
  for (const Range range : ranges_) total += range.last - range.first + 1;
  return total;
}

void Ranges::write_to(ByteWriter& out) const {
  out.number(ranges_.size());
  Seq next = 1;
  for (const Range range : ranges_) {
    out.number(range.first - next).number(range.last - range.first);
    next = range.last + 2;
  }
}

Ranges Ranges::read_from(ByteReader& in) {
  Ranges read;
  Seq next = 1;
  for (std::size_t count = in.count(); count > 0; --count) {
    const std::uint64_t gap = in.number();
    const std::uint64_t length = in.number();
    if (gap > last_seq || length > last_seq || next + gap + length > last_seq)
      fail(Errc::invalid, "a sequence number is out of range");
    read.ranges_.push_back({next + gap, next + gap + length});
    next += gap + length + 2;
  }
  return read;
}

void IdSet::add(WriterId writer, const Ranges& ranges) {
  if (!ranges.empty()) writers_[writer].add(ranges);
}

void IdSet::add(const IdSet& other) {
  for (const auto& [writer, ranges] : other) add(writer, ranges);
}

void IdSet::remove(WriterId writer, const Ranges& ranges) {
  const auto found = writers_.find(writer);
  if (found == writers_.end()) return;
  found->second = found->second.minus(ranges);
  if (found->second.empty()) writers_.erase(found);
}

void IdSet::remove(const IdSet& other) {
  for (const auto& [writer, ranges] : other) remove(writer, ranges);
}

IdSet IdSet::minus(const IdSet& other) const {
  IdSet left;
  for (const auto& [writer, ranges] : writers_) left.add(writer, ranges.minus(other.of(writer)));
  return left;
}

IdSet IdSet::common(const IdSet& other) const {
  IdSet both;
  for (const auto& [writer, ranges] : writers_) both.add(writer, ranges.common(other.of(writer)));
  return both;
}

IdSet IdSet::on(Track track) const {
  return where([&](WriterId writer) { return writer.track() == track; });
}

IdSet IdSet::revisions() const {
  return where([](WriterId writer) { return !writer.is_file(); });
}

const Ranges& IdSet::of(WriterId writer) const {
  static const Ranges none;
  const auto found = writers_.find(writer);
  return found == writers_.end() ? none : found->second;
}

std::uint64_t IdSet::count() const {
  std::uint64_t total = 0;
  for (const auto& [writer, ranges] : writers_) total += ranges.count();
  return total;
}

void IdSet::write_to(ByteWriter& out) const {
  out.number(writers_.size());
  for (const auto& [writer, ranges] : writers_) {
    writer.write_to(out);
    ranges.write_to(out);
  }
}

IdSet IdSet::read_from(ByteReader& in) {
  IdSet read;
  for (std::size_t count = in.count(); count > 0; --count) {
    const WriterId writer = WriterId::read_from(in);
    read.add(writer, Ranges::read_from(in));
  }
  return read;
}

}  // namespace xics
