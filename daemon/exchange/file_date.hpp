#pragma once

#include "storage/base/file.hpp"
#include "storage/base/time.hpp"

namespace xics {

// The date in a name such as 避難所_20260311_1400.csv or 2026年3月11日14時現在.xlsx.
std::optional<Stamp> date_in_name(std::string_view name, Stamp zone_offset);

// Nothing for what is no ordinary file.
std::optional<Stamp> time_saved(const Path& file);

}  // namespace xics
