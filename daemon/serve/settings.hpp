#pragma once

#include "daemon/node/address.hpp"
#include "daemon/node/settings.hpp"
#include "daemon/serve/proxies.hpp"

// The settings of the sockets and links.
namespace xics {

// An address that is not given is on loopback, but for HTTPS, which is then off.
inline constexpr Setting http_setting{
    "http", Setting::Kind::text, {"ADDR:PORT", "Where tablets and programs connect (127.0.0.1:8080)", &check_address}};
inline constexpr Setting https_setting{
    "https",
    Setting::Kind::text,
    {"ADDR:PORT", "The same over HTTPS, which gives tablets location and starting out of range", &check_address}};
inline constexpr Setting proxy_setting{
    "trusted-proxy",
    Setting::Kind::list,
    {"ADDR[/BITS]", "Believe the X-Forwarded- headers of a reverse proxy at this address"},
    &check_proxy};
inline constexpr Setting listen_setting{
    "listen", Setting::Kind::text, {"ADDR:PORT", "Where other nodes connect (127.0.0.1:7420)", &check_address}};
inline constexpr Setting mesh_setting{"mesh", Setting::Kind::list, {"IFACE", "Find neighbours on this interface"}};
inline constexpr Setting thin_setting{
    "thin", Setting::Kind::flag, {"", "Leave out of each message the values that the peer already holds"}};
inline constexpr Setting trace_setting{
    "trace-messages", Setting::Kind::text, {"DIR", "Also save each message sent, as a .zip"}};

inline SettingList serve_settings() {
  return {&http_setting, &https_setting, &proxy_setting, &listen_setting, &mesh_setting, &thin_setting, &trace_setting};
}

}  // namespace xics
