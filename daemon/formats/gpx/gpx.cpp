#include "daemon/formats/gpx/gpx.hpp"

#include "daemon/formats/common/lists/helper_source.hpp"
#include "storage/base/limits.hpp"

namespace xics::gpx {

std::unique_ptr<Source> read_source(const Input& input, const SourceOptions& options) {
  const std::string_view text = input.content;
  if (input.kind != Input::Kind::xml || text.substr(0, 16 * limits::kib).find("<gpx") == SIZE_MAX) return nullptr;
  return open_xml_with_helper(text, "GPX", "file.gpx", {.title = "GPX", .lists_unused_columns = true}, {}, options);
}

}  // namespace xics::gpx
