#pragma once

#include "daemon/formats/common/input.hpp"

// GML, above all as 国土数値情報 writes it.
namespace xics::gml {

std::unique_ptr<Source> read_source(const Input& input, const SourceOptions& options);

}  // namespace xics::gml
