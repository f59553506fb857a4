#pragma once

#include "daemon/formats/common/sheet.hpp"
#include "storage/base/file.hpp"

// How sheets pass between the node and xics-gdal, in either direction. Text passes as bytes, unchecked.
namespace xics {

class SpoolWriter {
 public:
  // The file must outlive the writer.
  explicit SpoolWriter(const File& file);

  // The records added next belong to this sheet. Its `scan` is not used.
  void begin(const Sheet& sheet);
  void add(const Record& record);
  void warn(std::string_view text);
  void finish();

 private:
  void put_item(char kind);
  const File& file_;
  ByteWriter item_;
  ByteWriter pending_;
};

struct Spool {
  std::vector<Sheet> sheets;
  std::vector<std::string> warnings;
};
// The result does not need the file.
Spool read_spool(const File& file);

}  // namespace xics
