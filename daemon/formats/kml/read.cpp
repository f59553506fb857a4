#include "daemon/formats/common/lists/helper_source.hpp"
#include "daemon/formats/kml/kml.hpp"
#include "storage/base/limits.hpp"

namespace xics::kml {

std::unique_ptr<Source> read_source(const Input& input, const SourceOptions& options) {
  const std::string_view text = input.content;
  if (input.kind != Input::Kind::xml || text.substr(0, 16 * limits::kib).find("<kml") == SIZE_MAX) return nullptr;
  std::vector<std::string> warnings;
  for (const char* left_out : {"NetworkLink", "GroundOverlay"})
    if (text.find(fmt::format("<{}", left_out)) != SIZE_MAX)
      warnings.push_back(fmt::format("its {} was not read: only placemarks are", left_out));
  const TableFormat format{.title = "KML", .lists_unused_columns = true, .sheet_names_layer = false};
  return open_xml_with_helper(text, "LIBKML", "file.kml", format, warnings, options);
}

}  // namespace xics::kml
