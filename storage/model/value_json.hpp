#pragma once

#include "storage/base/json.hpp"
#include "storage/model/value.hpp"

// Values as JSON. The append functions write text directly, for features in bulk.
namespace xics {

void append_json_string(std::string& out, std::string_view text);
// Always with a decimal point or exponent, so that a reader takes it for a float.
void append_json_number(std::string& out, double number);
void append_json_geometry(std::string& out, const Geometry& geometry);
void append_json_value(std::string& out, const Value& value);

Json to_json(const Value& value);
// Throws for an array or object.
Value scalar_from_json(const Json& json);

}  // namespace xics
