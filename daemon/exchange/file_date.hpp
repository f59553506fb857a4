#pragma once

#include "storage/base/file.hpp"
#include "storage/base/time.hpp"

namespace xics {

// The date in a name such as 避難所_20260311_1400.csv or 令和8年3月11日14時現在.xlsx. With no year, it is the latest
// such day.
std::optional<Stamp> date_in_name(std::string_view name, Stamp zone_offset, Stamp now);

// Nothing for what is no ordinary file.
std::optional<Stamp> time_saved(const Path& file);

}  // namespace xics
