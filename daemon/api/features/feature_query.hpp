#pragma once

#include "daemon/http/request.hpp"

namespace xics {

// The filters of an `items` request. Any parameter that is neither one of them nor a field nor among `others` is
// refused.
Query query_from(const Request& request, const Layer& layer, std::initializer_list<std::string_view> others);

// `datetime`: a time, or FROM/TO with `..` for an open end.
std::pair<Stamp, Stamp> interval_from(const std::string& text);

// A whole number from `least` up, or `fallback` when it is absent.
std::uint64_t query_count(const Request& request, std::string_view name, std::uint64_t least, std::uint64_t fallback);

}  // namespace xics
