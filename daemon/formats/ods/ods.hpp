#pragma once

#include "daemon/formats/common/input.hpp"
#include "daemon/formats/common/spool.hpp"

// LibreOffice's spreadsheets.
namespace xics::ods {

std::unique_ptr<Source> read_source(const Input& input, const SourceOptions& options);
// Runs in the helper.
void read_sheets(const Path& file, SpoolWriter& out);

}  // namespace xics::ods
