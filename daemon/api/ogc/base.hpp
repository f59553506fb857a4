#pragma once

#include <span>

#include "storage/base/json.hpp"
#include "storage/catalogue/layer.hpp"
#include "storage/model/revision.hpp"

// Telling what a person changed from what their program merely sent back.
namespace xics::ogc {

// The versions that these revisions leave standing, in the form of an edit's `base`.
Json versions_json(std::span<const Revision> revisions);

// The feature as it was shown with those `versions`.
Feature feature_at(const Layer& layer, std::span<const Revision> revisions, const Json& versions);

// True also for a shape that has only been rounded to the six decimals that QGIS sends.
bool is_unchanged(const Value& sent, const Value& shown);

// Someone other than `author` who replaced this value of the cell, if it once had it. Null otherwise.
const Revision* replaced_by_other(const Layer& layer, std::span<const Revision> revisions, const std::string& name,
                                  const Value& sent, std::string_view author);

}  // namespace xics::ogc
