#pragma once

#include <map>
#include <set>

#include "daemon/formats/common/spool.hpp"
#include "storage/model/geometry.hpp"

// For formats such as KML, whose columns are known only when the last feature has been read.
namespace xics {

// Writes features to a temporary file as they are read.
class FeatureSheet {
 public:
  FeatureSheet(std::string name, const Path& temp_folder);

  // Gives a column its type, label and place among the others. It appears only if it is used.
  void declare(const SheetColumn& column);
  // These are about the feature that is being read. A second value under one name gets a column of its own.
  void put(std::string_view column, std::string_view text);
  [[nodiscard]] const std::string* value_of(std::string_view column) const;
  [[nodiscard]] std::uint64_t number() const { return record_.number; }
  void end_feature(const std::vector<Shape>& shapes);

  // Nothing may be added afterwards.
  Sheet finish();

 private:
  std::size_t index_of(std::string_view column);

  TempFile file_;
  SpoolWriter spool_{file_};
  std::vector<SheetColumn> columns_;
  std::map<std::string, std::size_t, std::less<>> indexes_;
  Record record_{1};
};

// The warnings of one file. Each is said once, and a file with a fault in every feature does not fill the memory.
class FileWarnings {
 public:
  void add(std::string warning);
  // A title, say.
  void add_stray_words(std::string_view text);
  [[nodiscard]] std::vector<std::string> all() const;

 private:
  std::vector<std::string> warnings_;
  std::set<std::string> said_;
  bool has_more_ = false;
};

}  // namespace xics
