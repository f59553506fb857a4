#pragma once

#include "storage/db/store.hpp"
#include "storage/edit/cells.hpp"

// Reference files: base maps, overlays and the atlas. They are large, the same for everyone and never edited. The fleet
// agrees on a list of them, which syncs like any layer, and each box fetches the bytes after all else, as room allows.
// Safe on any thread. Calls block on the disk.
namespace xics {

// A commit that touches it may have changed the list, or which of its files are here.
inline LayerKey references_layer() { return {Mode::fleet, "_references"}; }

struct NewReference {
  // Who reads it: "basemap" or "atlas".
  std::string kind;
  std::string name;
  // A few lines of JSON for its reader, known on every box before the file is.
  std::string about = "{}";
};

struct Reference : NewReference {
  // From the kind, the name and the content.
  Uuid id{};
  Blob blob{};
  // Empty until all of it is here and has passed its hash. Only ever read it. It may be removed at any moment, which
  // does not disturb whoever has it open.
  Path file{};
  // The box that it was added on.
  std::string box{};
  Stamp added = 0;
  // It has been replaced, and stands in until its successor is here.
  bool outdated = false;
  // The names of the boxes that have received it.
  std::vector<std::string> received_by{};
  // The ids, in hexadecimal, of the boxes that want it even over a metered link.
  std::vector<std::string> asked_by{};

  [[nodiscard]] bool is_here() const { return !file.empty(); }
};

// Of one kind, or of all. By kind and name, and newest first within a name: boxes that were apart may each have added a
// file of that name, and neither is lost.
std::vector<Reference> list_references(Store& store, std::string_view kind = {});

// Takes over `file`, which must be closed for writing and on the store's file system. It replaces, on every box, those
// of the same kind and name that this box knows of. Adding the same again changes nothing.
Reference add_reference(Store& store, const Actor& actor, const NewReference& wanted, const Path& file);

// From every box. These two throw Errc::not_found.
void remove_reference(Store& store, const Actor& actor, Uuid id);
// Lets this box fetch it over a metered link.
void ask_for_reference(Store& store, const Actor& actor, Uuid id);

}  // namespace xics
