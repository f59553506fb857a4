#pragma once

#include "daemon/http/router.hpp"

// Layers and their features, with history and attachments. Each is defined in the file of its name.
namespace xics {

Routes attachment_routes();
Routes collection_routes();
Routes edit_routes();
Routes feature_routes();
Routes field_routes();
Routes history_routes();

}  // namespace xics
