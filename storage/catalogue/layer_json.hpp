#pragma once

#include "storage/base/json.hpp"
#include "storage/catalogue/layer.hpp"

namespace xics {

// A person's file is read strictly, so that a misspelt member is not ignored. What came from a peer is read leniently,
// because a later release may know more members and types.
enum class Reading : bool { strict, lenient };

// A field that `extending` already has may leave out its type.
Layer layer_from_json(const Json& json, Reading reading, const Layer* extending = nullptr);
Field field_from_json(const Json& json, Reading reading, const Layer* extending = nullptr);
Labels labels_from_json(const Json& json);

Json to_json(const Layer& layer);
Json to_json(const Field& field);

std::string_view name_of(FieldType type);

}  // namespace xics
