#pragma once

#include <vector>

#include "daemon/formats/helper.hpp"
#include "storage/base/file.hpp"
#include "storage/base/time.hpp"
#include "sync/sip4d/package_writer.hpp"

namespace xics {

// HOST:PORT, with an IPv6 address in brackets.
struct Address {
  std::string host;
  std::uint16_t port = 0;

  static Address parse(std::string_view text);
  [[nodiscard]] std::string text() const;
};

// The settings of DIR/xics.toml. The flags of `xics serve` have the same names, and override them.
struct Config {
  // Empty for the default, which is on loopback.
  std::string http;
  std::string listen;
  // Empty for none.
  std::string https;
  std::vector<std::string> peers;
  std::vector<std::string> metered_peers;
  std::vector<std::string> mesh;
  bool hub = false;
  bool thin = false;
  std::string trace_messages;
  // What a time with no zone means in a file.
  Stamp zone_offset = japan_offset;
  sip4d::Sender sender;
  std::string inbox;
  // Columns that tell a list's rows apart. The first that a file in the inbox has is its --key.
  std::vector<std::string> inbox_keys;
  std::string outbox;
  HelperSettings helper;
  // libpq's connection string. It may hold a password, so it is never logged.
  std::string postgis;
  bool postgis_personal = false;
};

// The defaults when there is no such file. Throws, with the line, for a setting that is unknown or of the wrong type.
Config load_config(const Path& file);

}  // namespace xics
