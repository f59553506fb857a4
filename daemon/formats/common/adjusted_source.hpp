#pragma once

#include "daemon/formats/common/source.hpp"

// Sources that change what another one reads. Each returns that one itself when there is nothing to change.
namespace xics {

// Throws for a correction whose row or column the file does not have.
std::unique_ptr<Source> with_corrected_cells(std::unique_ptr<Source> source, const CellCorrections& corrections);

// With its shapes in WGS 84. Notices from the system's area of use when the axes are the wrong way round.
std::unique_ptr<Source> in_wgs84(std::unique_ptr<Source> source, const SourceOptions& options);

// Throws if the user has named a column that the file does not have.
std::unique_ptr<Source> without_ignored_columns(std::unique_ptr<Source> source, const ColumnChoices& choices);

}  // namespace xics
