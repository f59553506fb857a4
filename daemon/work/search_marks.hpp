#pragma once

#include <span>
#include <string>

#include "storage/base/json.hpp"
#include "storage/model/revision.hpp"

// What the units have said of a search area, as docs/field/search.md describes it.
namespace xics {

constexpr std::string_view search_area_layer = "search_area";

// Of the marks that nobody has replaced, the one that counts, whatever the clocks said: a call to search again, else
// the one that has got furthest.
std::string counted_search_status(std::span<const Revision> revisions);

// Every mark with its author, node and time, oldest first.
Json search_marks_json(std::span<const Revision> revisions);

}  // namespace xics
