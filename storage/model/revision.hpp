#pragma once

#include <functional>
#include <memory>

#include "storage/model/feature.hpp"
#include "storage/model/ids.hpp"

namespace xics {

struct Writer {
  WriterId id;
  LayerKey layer;
  std::string node_name;
  NodeId node{};
  bool operator==(const Writer&) const = default;
};

struct CellWrite {
  std::string name;
  Value value;
  Stamp stamp = 0;
  // Filled in by the node, so it raises no conflict.
  bool automatic = false;
  std::vector<Version> replaces{};

  [[nodiscard]] Version version() const { return Version::of(name, value, stamp); }
  bool operator==(const CellWrite&) const = default;
};

enum class Origin : std::uint8_t {
  edit,
  // From a file that says when its values were true. The author is the file's.
  dated_file,
  // From a file that does not, stamped with the time of the import.
  undated_file,
};

// One edit of one feature. Never changes once it has an id.
struct Revision {
  std::shared_ptr<const Writer> writer{};
  Seq seq = 0;
  Uuid feature{};
  Stamp time = 0;
  std::string author{};
  Origin origin = Origin::edit;
  // Sorted by name, each once.
  std::vector<CellWrite> cells{};
  // In a deletion: the versions of other cells that the person deleting could see.
  std::vector<Version> seen{};
  // Its cells were made at `time`, whatever their stamps. A stamp must beat the one that it replaces, so after one edit
  // under a clock that ran ahead, all later stamps of that cell are in the future.
  bool vouched = false;
  // The node had reason to doubt its time.
  bool doubted = false;

  [[nodiscard]] Stamp made(const CellWrite& write) const { return vouched ? std::min(time, write.stamp) : write.stamp; }
  [[nodiscard]] RevisionId id() const { return {writer->id, seq}; }
  [[nodiscard]] const CellWrite* find(std::string_view name) const;
  [[nodiscard]] std::size_t weight() const;
  void sort_cells();
};

// A revision's content as bytes. The database and the wire share this form, but each has its own short way to name a
// cell, and the wire leaves out a value that the message's GeoJSON already has.
struct RevisionEncoder {
  std::function<void(ByteWriter&, const std::string& name)> write_name;
  std::function<bool(const CellWrite&)> value_is_elsewhere{};

  void write(ByteWriter& out, const Revision& revision) const;
};

struct RevisionDecoder {
  std::function<std::string(ByteReader&)> read_name;
  Value::Trust trust = Value::Trust::check;
  std::function<Value(const std::string& name)> value_from_elsewhere{};

  // Fills in all but the id and the feature.
  void read(ByteReader& in, Revision& revision) const;
};

// Whether its content passes the checks that a peer's gets. Stored revisions are read without them.
bool could_come_from_a_peer(const Revision& revision);

}  // namespace xics
