#pragma once

#include "daemon/node/node.hpp"

namespace xics {

// Imports and resets that are under way, or that a power cut or a full disk cut short.
bool has_unfinished_work(Node& node);
void finish_unfinished_work(Node& node);
std::unique_ptr<Part> unfinished_work_warning(Node& node);

}  // namespace xics
