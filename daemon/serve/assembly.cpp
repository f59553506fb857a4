#include "daemon/serve/assembly.hpp"

#include "daemon/api/routes.hpp"
#include "daemon/connectors/gateway/gateway.hpp"
#include "daemon/connectors/gnss/gnss.hpp"
#include "daemon/connectors/postgis/feed.hpp"
#include "daemon/exchange/settings.hpp"
#include "daemon/exchange/unfinished.hpp"
#include "daemon/http/cors.hpp"
#include "daemon/serve/settings.hpp"

namespace xics {

const Assembly& Assembly::shipped() {
  static const Assembly assembly{{
      gateway_connector(),
      gnss_connector(),
      postgis_connector(),
  }};
  return assembly;
}

Assembly::Assembly(std::vector<Connector> connectors) : connectors_{std::move(connectors)}, routes_{api_routes()} {
  for (const SettingList& own : {serve_settings(), node_settings(), exchange_settings(), SettingList{&cors_setting}})
    settings_.insert(settings_.end(), own.begin(), own.end());
  for (const Connector& connector : connectors_) {
    settings_.insert(settings_.end(), connector.settings.begin(), connector.settings.end());
    routes_.insert(routes_.end(), connector.routes.begin(), connector.routes.end());
  }
}

Settings Assembly::load_settings(const DataFolder& folder) const {
  return Settings::load(folder.config_file(), settings_);
}

std::unique_ptr<Node> Assembly::open_node(const DataFolder& folder, File lock, Settings settings) const {
  auto node = std::make_unique<Node>(folder, std::move(lock), std::move(settings));
  if (has_unfinished_work(*node)) finish_unfinished_work(*node);
  node->parts.push_back(unfinished_work_warning(*node));
  for (const Connector& connector : connectors_) node->parts.push_back(connector.make(*node));
  return node;
}

std::string Assembly::status_text(const Json& status) const {
  std::string text;
  for (const Connector& connector : connectors_)
    if (connector.status_text != nullptr) text += connector.status_text(status);
  return text;
}

}  // namespace xics
