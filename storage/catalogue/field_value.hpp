#pragma once

#include "storage/catalogue/layer.hpp"

// Whether a value fits a field. Both return it in the form that is stored, and throw an Error that names the field.
namespace xics {

// For an edit: the type must be right, and a choice must be listed.
Value entered_value(const Field& field, Value value);

// For a file's cell or a query: text that has one meaning is converted. A choice that is not listed is kept as it is.
// A time with no zone is `zone_offset` ahead of UTC.
Value converted_value(const Field& field, Value value, Stamp zone_offset);

}  // namespace xics
