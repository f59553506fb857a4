#pragma once

#include "daemon/formats/common/input.hpp"
#include "daemon/formats/common/selection.hpp"

// Excel workbooks. The helper does the reading and writing, so that their memory is limited.
namespace xics::xlsx {

constexpr std::string_view media_type = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet";

std::unique_ptr<Source> read_source(const Input& input, const SourceOptions& options);
void write_layer(const Selection& selection, const TempFile& file);

}  // namespace xics::xlsx
