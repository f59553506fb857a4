#pragma once

#include "daemon/connectors/connector.hpp"

namespace xics {

// The one place where the parts are put together.
class Assembly {
 public:
  // With every connector that xics has.
  static const Assembly& shipped();
  explicit Assembly(std::vector<Connector> connectors);

  [[nodiscard]] const SettingList& settings() const { return settings_; }
  [[nodiscard]] const Routes& routes() const { return routes_; }
  [[nodiscard]] Settings load_settings(const DataFolder& folder) const;
  // `lock` is from DataFolder::try_lock.
  [[nodiscard]] std::unique_ptr<Node> open_node(const DataFolder& folder, File lock, Settings settings) const;
  // The connectors' lines for `xics status`.
  [[nodiscard]] std::string status_text(const Json& status) const;

 private:
  std::vector<Connector> connectors_;
  SettingList settings_;
  Routes routes_;
};

}  // namespace xics
