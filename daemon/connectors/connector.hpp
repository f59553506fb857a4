#pragma once

#include "daemon/http/router.hpp"

namespace xics {

// All that the rest of the program knows of something that talks to another system by itself.
struct Connector {
  SettingList settings;
  // Its work and its warnings. It is made for every open node, and looks at its settings to see whether it is on.
  std::unique_ptr<Part> (*make)(Node&);
  Routes routes{};
  // Its lines in `xics status`, from the status document.
  std::string (*status_text)(const Json& status) = nullptr;
};

}  // namespace xics
