#include "storage/model/holdings.hpp"

#include "storage/base/hash.hpp"

namespace xics {

struct Holdings::Bucket {
  IdSet ids;
  Digest all;
  Digest revisions;
  std::array<std::uint64_t, 4> counts{};
};

void Holdings::replace(std::size_t index, IdSet ids) {
  if (ids.empty()) {
    buckets_[index].reset();
    return;
  }
  auto bucket = std::make_shared<Bucket>();
  ByteWriter entry;
  for (const auto& [writer, ranges] : ids) {
    entry.clear();
    writer.write_to(entry);
    ranges.write_to(entry);
    const auto digest = ByteReader{view_of(hash_of(entry.bytes()))}.fixed<Digest>();
    bucket->all.mix(digest);
    if (!writer.is_file()) bucket->revisions.mix(digest);
    bucket->counts[static_cast<std::size_t>(writer.track())] += ranges.count();
  }
  bucket->ids = std::move(ids);
  buckets_[index] = std::move(bucket);
}

template <typename Change>
void Holdings::change_buckets(const IdSet& ids, Change change) {
  for (auto next = ids.begin(); next != ids.end();) {
    const std::size_t index = bucket_of(next->first);
    IdSet changed = bucket(index);
    for (; next != ids.end() && bucket_of(next->first) == index; ++next) change(changed, next->first, next->second);
    if (changed != bucket(index)) replace(index, std::move(changed));
  }
}

void Holdings::add(const IdSet& ids) {
  change_buckets(ids, [](IdSet& bucket, WriterId writer, const Ranges& ranges) { bucket.add(writer, ranges); });
}

void Holdings::add(const Holdings& other) {
  for (std::size_t index = 0; index < bucket_count; ++index) {
    if (!buckets_[index])
      buckets_[index] = other.buckets_[index];
    else if (!same_bucket(other, index))
      add(other.bucket(index));
  }
}

void Holdings::remove(const IdSet& ids) {
  change_buckets(ids, [](IdSet& bucket, WriterId writer, const Ranges& ranges) { bucket.remove(writer, ranges); });
}

bool Holdings::same_bucket(const Holdings& other, std::size_t index) const {
  const auto& mine = buckets_[index];
  const auto& theirs = other.buckets_[index];
  return mine == theirs || (mine && theirs && mine->all == theirs->all);
}

void Holdings::share_with(const Holdings& other) {
  for (std::size_t index = 0; index < bucket_count; ++index)
    if (same_bucket(other, index)) buckets_[index] = other.buckets_[index];
}

IdSet Holdings::lacking(const IdSet& ids) const {
  IdSet missing;
  for (const auto& [writer, ranges] : ids) missing.add(writer, ranges.minus(of(writer)));
  return missing;
}

IdSet Holdings::minus(const Holdings& other) const {
  IdSet left;
  for (std::size_t index = 0; index < bucket_count; ++index)
    if (!same_bucket(other, index)) left.add(other.lacking(bucket(index)));
  return left;
}

const IdSet& Holdings::bucket(std::size_t index) const {
  static const IdSet none;
  return buckets_[index] ? buckets_[index]->ids : none;
}

IdSet Holdings::ids(Span span) const {
  IdSet all;
  for (std::size_t index = span.first; index < span.first + span.count; ++index) all.add(bucket(index));
  return all;
}

std::size_t Holdings::writer_count(Span span) const {
  std::size_t total = 0;
  for (std::size_t index = span.first; index < span.first + span.count; ++index) total += bucket(index).writer_count();
  return total;
}

std::uint64_t Holdings::count(Track track) const {
  std::uint64_t total = 0;
  for (const auto& bucket : buckets_)
    if (bucket) total += bucket->counts[static_cast<std::size_t>(track)];
  return total;
}

Holdings::Digest Holdings::digest(Span span) const {
  Digest total;
  for (std::size_t index = span.first; index < span.first + span.count; ++index)
    if (buckets_[index]) total.mix(buckets_[index]->all);
  return total;
}

Holdings::Digest Holdings::revisions_digest() const {
  Digest total;
  for (const auto& bucket : buckets_)
    if (bucket) total.mix(bucket->revisions);
  return total;
}

}  // namespace xics
