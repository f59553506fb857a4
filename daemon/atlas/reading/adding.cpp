#include "daemon/atlas/reading/adding.hpp"

#include <algorithm>

#include "daemon/atlas/atlas.hpp"
#include "daemon/atlas/reading/source_file.hpp"
#include "storage/base/hash.hpp"

namespace xics::atlas {

Added add_source(Store& store, const Actor& actor, const File& source, SourceOptions options) {
  // Files that came with no name must not replace each other.
  if (options.name.empty()) {
    Sha256 hash;
    copy_stream(source.source(), [&](std::string_view piece) { hash.add(piece); });
    options.name = to_hex(view_of(hash.finish()).substr(0, 8));
  }
  const TempFile compiled{options.temp_folder};
  std::vector<std::string> notes = compile_source(source, options, compiled.path());
  const std::vector<Reference> before = list_references(store, reference_kind);
  Reference added = add_reference(store, actor, {std::string{reference_kind}, options.name}, compiled.path());
  if (std::ranges::any_of(before,
                          [&](const Reference& each) { return each.name == added.name && each.id != added.id; }))
    notes.emplace_back("it replaces the earlier file of that name");
  return {std::move(added), std::move(notes)};
}

}  // namespace xics::atlas
