#pragma once

#include <map>
#include <set>

#include "storage/db/reader.hpp"

namespace xics {

// Stands for a feature as it is now, so that a copy can be compared without being sent.
struct Fingerprint {
  std::uint64_t tag = 0;
  // The feature's size in a copy. Never 0.
  std::uint64_t bytes = 0;
};

// What the map and the list need of each feature of a layer, in memory, so that neither reads a hundred thousand rows
// whenever the map moves. It holds only the fields that have been asked for. One thread at a time.
class LayerIndex {
 public:
  struct Scope {
    LayerKey layer;
    std::optional<Stamp> at{};
    bool deleted = false;
  };
  struct Needs {
    std::set<std::string> fields{};
    bool search = false;
  };
  struct Row {
    Uuid id;
    // Empty when it has no geometry.
    Box bounds;
    Stamp updated = 0;
    bool published = false;
    // It has left the scope since it was indexed.
    bool gone = false;

    [[nodiscard]] bool is_point() const { return bounds.west == bounds.east && bounds.south == bounds.north; }
  };

  // Makes this the index of `scope` as `reader` sees it, reading only the features that have changed when it can.
  // `reader` must hold at least `holdings`.
  void refresh(Reader& reader, const Holdings& holdings, const Scope& scope, const Needs& needs);

  [[nodiscard]] const Scope& scope() const { return scope_; }
  [[nodiscard]] const std::vector<Row>& rows() const { return rows_; }
  // By row. The field must have been among the needs.
  [[nodiscard]] const std::vector<Value>& column(const std::string& field) const { return columns_.at(field); }
  // The search keys of the row's values, a line each.
  [[nodiscard]] const std::string& search_text(std::size_t row) const { return search_texts_[row]; }
  // A place to keep the row's fingerprint. It is empty at first, and again once the feature has changed.
  [[nodiscard]] Fingerprint& fingerprint(std::size_t row) const;

 private:
  [[nodiscard]] bool covers(const Scope& scope, const Needs& needs) const;
  bool catch_up(Reader& reader, const Holdings& holdings);
  void rebuild(Reader& reader, const Scope& scope, const Needs& needs);
  [[nodiscard]] std::optional<std::size_t> row_of(Uuid id) const;
  void put(std::size_t row, const Feature& feature, const Layer* layer);

  Scope scope_;
  // Unset until built, and while a refresh is under way, so that one which throws leaves nothing trusted.
  std::optional<Holdings> holdings_;
  std::vector<Row> rows_;
  // Rows are in UUID order, except for these at the end.
  std::map<Uuid, std::size_t> appended_;
  std::map<std::string, std::vector<Value>> columns_;
  bool searchable_ = false;
  std::vector<std::string> search_texts_;
  mutable std::vector<Fingerprint> fingerprints_;
};

}  // namespace xics
