#pragma once

#include <compare>
#include <cstdint>
#include <map>
#include <vector>

#include "storage/base/bytes.hpp"

namespace xics {

// The first 64 bits of a node's public key.
enum class NodeId : std::uint64_t {};
inline std::string to_hex(NodeId id) { return to_hex(static_cast<std::uint64_t>(id)); }

// Attachment files borrow the id of the revision that added them, so one comparison covers records and files.
enum class Track : std::uint8_t { edits, attachments, thumbnails, originals };

// One run of a process writes one numbered sequence per layer. A layer is then sent without leaving holes in others.
struct WriterId {
  std::uint64_t process = 0;
  // The low two bits are the track.
  std::uint32_t stream = 0;

  [[nodiscard]] Track track() const { return static_cast<Track>(stream & 3); }
  [[nodiscard]] bool is_file() const { return track() >= Track::thumbnails; }
  [[nodiscard]] WriterId on(Track track) const { return {process, (stream & ~3U) | static_cast<std::uint32_t>(track)}; }
  void write_to(ByteWriter& out) const { out.fixed(process).number(stream); }
  static WriterId read_from(ByteReader& in);
  auto operator<=>(const WriterId&) const = default;
};

// Counts from 1.
using Seq = std::uint64_t;
constexpr unsigned seq_bits = 36;
constexpr Seq last_seq = (Seq{1} << seq_bits) - 1;

struct RevisionId {
  WriterId writer;
  Seq seq = 0;
  auto operator<=>(const RevisionId&) const = default;
};

// A set of sequence numbers.
class Ranges {
 public:
  struct Range {
    Seq first;
    Seq last;
    bool operator==(const Range&) const = default;
  };

  void add(Range range);
  void add(const Ranges& other);
  [[nodiscard]] Ranges minus(const Ranges& other) const;
  [[nodiscard]] Ranges common(const Ranges& other) const { return minus(minus(other)); }
  [[nodiscard]] bool contains(Seq seq) const;
  [[nodiscard]] bool empty() const { return ranges_.empty(); }
  [[nodiscard]] std::uint64_t count() const;
  // 0 when empty.
  [[nodiscard]] Seq highest() const { return empty() ? 0 : ranges_.back().last; }
  [[nodiscard]] auto begin() const { return ranges_.begin(); }
  [[nodiscard]] auto end() const { return ranges_.end(); }
  bool operator==(const Ranges&) const = default;

  void write_to(ByteWriter& out) const;
  static Ranges read_from(ByteReader& in);

 private:
  // Sorted, and never touching.
  std::vector<Range> ranges_;
};

// A set of revision ids, as ranges per writer.
class IdSet {
 public:
  static IdSet of_one(RevisionId id) {
    IdSet ids;
    ids.add(id);
    return ids;
  }

  void add(RevisionId id) { writers_[id.writer].add({id.seq, id.seq}); }
  void add(WriterId writer, const Ranges& ranges);
  void add(const IdSet& other);
  void remove(WriterId writer, const Ranges& ranges);
  void remove(const IdSet& other);
  [[nodiscard]] IdSet minus(const IdSet& other) const;
  [[nodiscard]] IdSet common(const IdSet& other) const;
  template <typename Predicate>
  [[nodiscard]] IdSet where(Predicate keep_writer) const {
    IdSet kept;
    for (const auto& [writer, ranges] : writers_)
      if (keep_writer(writer)) kept.add(writer, ranges);
    return kept;
  }
  template <typename Visit>
  void for_each(Visit visit) const {
    for (const auto& [writer, ranges] : writers_)
      for (const Ranges::Range range : ranges)
        for (Seq seq = range.first; seq <= range.last; ++seq) visit(RevisionId{writer, seq});
  }
  [[nodiscard]] IdSet on(Track track) const;
  [[nodiscard]] IdSet revisions() const;

  [[nodiscard]] const Ranges& of(WriterId writer) const;
  [[nodiscard]] bool contains(RevisionId id) const { return of(id.writer).contains(id.seq); }
  [[nodiscard]] bool empty() const { return writers_.empty(); }
  [[nodiscard]] std::uint64_t count() const;
  [[nodiscard]] std::size_t writer_count() const { return writers_.size(); }
  [[nodiscard]] auto begin() const { return writers_.begin(); }
  [[nodiscard]] auto end() const { return writers_.end(); }
  bool operator==(const IdSet&) const = default;

  void write_to(ByteWriter& out) const;
  static IdSet read_from(ByteReader& in);

 private:
  // No entry is empty.
  std::map<WriterId, Ranges> writers_;
};

}  // namespace xics
