#pragma once

#include <array>
#include <memory>

#include "storage/model/ids.hpp"

namespace xics {

// Everything that one node holds. Writers are spread over buckets with a digest each, and buckets are immutable and
// shared between copies. So a copy is cheap and safe to hand to another thread, and neither a change nor a comparison
// has to look at every writer.
class Holdings {
 public:
  static constexpr std::size_t bucket_count = 256;
  static std::size_t bucket_of(WriterId writer) { return static_cast<std::size_t>(writer.process >> 56); }

  struct Digest {
    std::uint64_t high = 0;
    std::uint64_t low = 0;
    void mix(Digest other) { *this = {high ^ other.high, low ^ other.low}; }
    bool operator==(const Digest&) const = default;
  };
  struct Span {
    std::size_t first = 0;
    std::size_t count = bucket_count;
  };

  Holdings() = default;
  explicit Holdings(const IdSet& ids) { add(ids); }

  void add(const IdSet& ids);
  void add(const Holdings& other);
  void remove(const IdSet& ids);
  // Drops this copy of each bucket that `other` has too, so that views of many nodes cost little more than one.
  void share_with(const Holdings& other);

  [[nodiscard]] const Ranges& of(WriterId writer) const { return bucket(bucket_of(writer)).of(writer); }
  [[nodiscard]] bool contains(RevisionId id) const { return of(id.writer).contains(id.seq); }
  // Those of `ids` that are not held.
  [[nodiscard]] IdSet lacking(const IdSet& ids) const;
  [[nodiscard]] IdSet minus(const Holdings& other) const;
  [[nodiscard]] const IdSet& bucket(std::size_t index) const;
  [[nodiscard]] IdSet ids(Span span) const;
  [[nodiscard]] std::size_t writer_count(Span span) const;
  [[nodiscard]] std::uint64_t count(Track track) const;

  // Of revisions and files.
  [[nodiscard]] Digest digest(Span span) const;
  [[nodiscard]] Digest digest() const { return digest({0, bucket_count}); }
  [[nodiscard]] Digest revisions_digest() const;

 private:
  struct Bucket;
  void replace(std::size_t index, IdSet ids);
  [[nodiscard]] bool same_bucket(const Holdings& other, std::size_t index) const;
  template <typename Change>
  void change_buckets(const IdSet& ids, Change change);

  std::array<std::shared_ptr<const Bucket>, bucket_count> buckets_;
};

}  // namespace xics
