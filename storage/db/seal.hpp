#pragma once

#include <utility>
#include <vector>

#include "storage/base/checksum.hpp"
#include "storage/db/sqlite.hpp"
#include "storage/model/damage.hpp"

// A row of our own tables is sealed with a checksum of its values, laid end to end as a record: an integer as eight
// bytes, and text or a blob after its length.
namespace xics {

inline void add_to_record(ByteWriter& record, std::int64_t value) { record.fixed(value); }
inline void add_to_record(ByteWriter& record, std::string_view text) { record.text(text); }
inline void add_to_record(ByteWriter& record, BlobView blob) { record.text(blob.bytes); }

// Signed, so that SQLite stores it in four bytes.
inline std::int64_t seal_of(std::string_view record) { return static_cast<std::int32_t>(checksum_of(record)); }

// The statement takes the values and then their checksum.
template <typename... Values>
void run_sealed(Database& database, std::string_view sql, const Values&... values) {
  ByteWriter record;
  (add_to_record(record, values), ...);
  database.run(sql, values..., seal_of(record.bytes()));
}

// Adds xics_seal(value, ...), which gives the same checksum in SQL.
void define_seal_function(Database& database);

// Verifies what one connection reads, and passes on what is wrong.
class Inspector {
 public:
  explicit Inspector(DamageLog* log) : log_{log} {}

  struct Opened {
    // As it was written.
    std::string record;
    // The stored row has a flipped bit.
    bool corrected = false;
  };
  // From a row of `values` columns and then their checksum. Nothing when it is beyond correction.
  [[nodiscard]] std::optional<Opened> open(const Statement& row, int values) const;
  // The same for a row of `table` that gives revisions their meaning, where any damage calls for a rebuild.
  std::optional<std::string> open_structure(const Statement& row, int values, std::string_view table);
  // Throws instead of giving nothing.
  std::string require(const Statement& row, int values, std::string_view table);

  void found_in_feature(const LayerKey& layer, Uuid id, std::string_view what);
  void found_in_structure(const std::string& what);
  void found_unguarded();
  // Grows with each finding.
  [[nodiscard]] std::uint64_t count() const { return count_; }
  // The first few since this was last asked.
  std::vector<std::string> take_findings() { return std::exchange(findings_, {}); }

  // For salvaging a database from before there were checksums.
  void expect_no_seals() { unsealed_ = true; }

 private:
  void keep(std::string finding);

  DamageLog* log_;
  bool unsealed_ = false;
  std::uint64_t count_ = 0;
  std::vector<std::string> findings_;
};

}  // namespace xics
