#pragma once

#include "storage/catalogue/layer.hpp"
#include "storage/model/merge.hpp"

// What a layer's definition means when boxes changed one field while apart. The last writer must not simply win there.
namespace xics {

constexpr std::string_view field_cell_prefix = "_field:";

// Makes each field personal that any box has made so, unless someone who saw that has undone it. A field with several
// types gets one that holds them all.
void reconcile_fields(Layer& layer, std::span<const Revision> revisions, const Merge& merge);

// For each field that is personal though its winning version does not say so, a version that does. Every box makes the
// same one.
std::vector<CellWrite> personal_flags_lost(std::span<const Revision> revisions);

}  // namespace xics
