#pragma once

#include <string>
#include <vector>

#include "storage/model/geometry.hpp"

namespace xics::sip4d {

// A SIP4D-ZIP style member with a class for each status, in the map's colours. Without statuses it has one class.
std::string style_member(const std::string& title, ShapeType shapes, const std::string& column,
                         const std::vector<std::string>& statuses);

}  // namespace xics::sip4d
