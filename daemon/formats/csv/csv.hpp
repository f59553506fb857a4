#pragma once

#include "daemon/formats/common/input.hpp"
#include "daemon/formats/common/selection.hpp"

// CSV and TSV: any text that is neither JSON nor XML.
namespace xics::csv {

std::unique_ptr<Source> read_source(const Input& input, const SourceOptions& options);
void write_layer(const Selection& selection, const TempFile& file);

}  // namespace xics::csv
