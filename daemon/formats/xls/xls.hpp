#pragma once

#include "daemon/formats/common/input.hpp"
#include "daemon/formats/common/spool.hpp"

// The workbooks of Excel 97 to 2003.
namespace xics::xls {

std::unique_ptr<Source> read_source(const Input& input, const SourceOptions& options);
// Runs in the helper.
void read_sheets(const Path& file, SpoolWriter& out);

}  // namespace xics::xls
