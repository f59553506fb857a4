#pragma once

#include "sync/sip4d/checker.hpp"
#include "sync/sip4d/zip.hpp"

namespace xics::sip4d {

// Reports every departure from the strict rules in docs/programs/sip4d-zip.md. Returns the number of features.
std::uint64_t validate(const ZipReader& zip, const FaultSink& report);

}  // namespace xics::sip4d
