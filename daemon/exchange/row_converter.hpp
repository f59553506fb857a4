#pragma once

#include <map>

#include "daemon/exchange/doubts.hpp"
#include "daemon/exchange/matching.hpp"

namespace xics {

// Turns a file's rows into features of the matched layer: gives each an id, converts its values, and keeps count of
// what is worth a warning.
class RowConverter {
 public:
  // How the latest row got its id.
  struct Naming {
    enum class By : std::uint8_t { content, id, key };
    By by = By::content;
    std::string key{};
    // Among whose rows the key tells it apart. Empty when nothing says.
    std::string source{};
  };

  // `key` is the column that the user named, and `issuer` the source, if any. The source and matching must outlive it.
  RowConverter(const SourceInfo& source, const Matching& matching, const std::string& key, const std::string& issuer,
               Stamp zone_offset);

  // Throws for a row that must be rejected. A cell that does not fit its field is kept as it was typed.
  ForeignFeature convert(SourceRow& row);
  [[nodiscard]] const Naming& naming() const { return naming_; }
  [[nodiscard]] Uuid id_by_key(std::string_view source, std::string_view key) const;
  [[nodiscard]] std::vector<std::string> warnings() const;
  [[nodiscard]] std::vector<Doubt> doubts() const { return doubts_.all(); }

 private:
  // Which ids the file has used, in eight bytes each.
  class SeenIds {
   public:
    explicit SeenIds(std::uint64_t rows) : slots_(static_cast<std::size_t>(rows + rows / 3 + 1)) {}
    // Returns whether it is new.
    bool add(Uuid id);

   private:
    std::vector<std::uint64_t> slots_;
    std::size_t count_ = 0;
  };
  struct Tally {
    std::uint64_t rows = 0;
    std::string first_place;
  };

  static Value geometry_of(SourceRow& row, std::string& fault);
  void doubt_place(const SourceRow& row, const Value& geometry, const std::string& fault);
  Uuid identify(const SourceRow& row, const Value& geometry);
  void add_field(ForeignFeature& feature, SourceRow::Cell& given, const SourceRow& row);
  void note(const SourceRow& row, std::string_view what);

  const SourceInfo& source_;
  const Matching& matching_;
  std::optional<std::size_t> key_column_;
  std::optional<std::size_t> name_column_;
  std::string key_scope_;
  std::string issuer_;
  std::optional<std::size_t> municipality_column_;
  Naming naming_;
  Stamp zone_offset_;
  // The columns in the order of their fields' names, which is the order that a revision keeps.
  std::vector<std::size_t> column_rank_;
  std::vector<const Field*> required_;
  SeenIds seen_;
  std::map<Uuid, std::uint64_t> repeats_;
  std::map<std::string, Tally, std::less<>> notes_;
  ByteWriter content_;
  Doubts doubts_;
  // The layer holds the words of positions that could not be read, and this file has none.
  bool clears_typed_place_;
};

}  // namespace xics
