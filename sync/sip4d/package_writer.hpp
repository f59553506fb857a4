#pragma once

#include <map>

#include "sync/sip4d/columns.hpp"
#include "sync/sip4d/zip.hpp"

namespace xics::sip4d {

// Who a file says it is from. The format demands an address, so the default is one that cannot exist.
struct Sender {
  std::string name = "xics";
  std::string email = "xics@example.invalid";
  std::string disaster = "-";
  std::string licence = "other-closed";
  bool open_to_public = false;
  // Five-digit codes of the municipalities that its files cover.
  std::vector<std::string> areas{};
  // For a standard model's rows that name none.
  std::string municipality{};
};

// What sip4d_zip_meta.json says of a package.
struct Meta {
  Mode mode;
  const Layer& layer;
  const Sender& sender;
  std::string_view code;
  std::vector<std::string> files;
  Stamp updated;

  [[nodiscard]] std::string to_json() const;
};

// Writes one layer as a strict SIP4D-ZIP, with an entry for each geometry type. Survey every feature, then add each.
class PackageWriter {
 public:
  struct Options {
    Columns::Options columns{};
    Sender sender{};
    // Where a large file's entries wait, to be deflated. Without it they stay in memory and are stored.
    Path spool_folder{};
    // The style member for an entry of these shapes.
    std::function<std::string(ShapeType)> style{};
  };
  // The layer must outlive the writer.
  PackageWriter(Mode mode, const Layer& layer, Options options);

  void survey(const Feature& feature) { columns_.survey(feature); }
  void add(const Feature& feature);
  // Entries come in this order: features with no geometry, then by ShapeType.
  static int entry_of(const Feature& feature);
  [[nodiscard]] const Columns& columns() const { return columns_; }

  // Other members can then be added. This writer must outlive the result.
  ZipWriter finish();

 private:
  struct Entry {
    std::string text;
    std::unique_ptr<TempFile> spool;
  };

  Mode mode_;
  const Layer& layer_;
  Options options_;
  Columns columns_;
  std::map<int, Entry> entries_;
  Stamp latest_ = 0;
};

}  // namespace xics::sip4d
