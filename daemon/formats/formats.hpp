#pragma once

#include <span>

#include "daemon/formats/common/input.hpp"
#include "daemon/formats/common/selection.hpp"

// Every file format that is imported or exported. docs/developers/architecture.md says how to add one.
namespace xics {

// One row of the table. A format leaves empty whatever it cannot do.
struct Format {
  // As --format and ?format= take it.
  std::string_view name{};
  // As messages list it.
  std::string_view title;

  // Null for a file of another format. Throws for one of its own that cannot be used.
  std::unique_ptr<Source> (*read)(const Input&, const SourceOptions&) = nullptr;
  // What makes a member of a ZIP worth reading by itself. Endings are in lower case, with spaces between.
  std::string_view member_endings{};

  // May replace the file, so it must be opened again afterwards.
  void (*write)(const Selection&, const TempFile&) = nullptr;
  // The same for --model.
  void (*write_model)(const Selection&, const std::string& code, const TempFile&) = nullptr;
  // What asks for this format in an output's name. A download gets the first.
  std::string_view output_endings{};
  std::string_view media_type{};

  // For a picture, which has no rows. The result is an MBTiles file in the folder.
  bool (*is_picture)(const File&) = nullptr;
  Path (*cut_into_tiles)(const File&, const std::string& name, const TempFolder&, const SourceOptions&) = nullptr;
};

std::span<const Format> formats();

// Of those that can be written. The first is the default.
std::vector<std::string> export_format_names();
// Throws, listing the names.
const Format& export_format_named(const std::string& name);
// From the ending of a file's name. Null when it says nothing.
const Format* export_format_for(const Path& file);

// Null for a file that is no picture.
const Format* picture_format_of(const File& file);

// Knows the format from the content. The file must outlive the source.
std::unique_ptr<Source> open_source(const File& file, const SourceOptions& options);

}  // namespace xics
