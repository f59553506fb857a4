#pragma once

#include "daemon/exchange/import.hpp"

namespace xics {

// A large file is written in slices, so that edits go on meanwhile. A copy of it is kept until the last slice is on
// disk, and an import that was cut short is finished from that copy when the node is next opened.
class PendingImport {
 public:
  // Whether the disk has room for the copy and for all that the file may become.
  static bool fits(const Node& node, const File& file);
  // `new_fields` are what the request's added columns become.
  PendingImport(const Node& node, const File& file, const ImportRequest& request, const ColumnChoices& new_fields);
  // Unless this is called, the import is done again.
  void finish() const;

 private:
  Path request_file_;
};

// Call it before anything reads the map. One that fails stays for the next time.
void finish_pending_imports(Node& node);
bool has_pending_import(const Node& node);

}  // namespace xics
