#include "daemon/node/config.hpp"

#include <toml++/toml.h>

#include <algorithm>
#include <map>

#include "storage/base/error.hpp"
#include "storage/base/text.hpp"

namespace xics {
namespace {

using Setter = std::function<void(const toml::node&)>;

Setter text_setting(std::string& target) {
  return [&target](const toml::node& node) {
    if (!node.is_string()) fail(Errc::invalid, "must be text in quotes");
    target = node.as_string()->get();
  };
}

Setter flag_setting(bool& target) {
  return [&target](const toml::node& node) {
    if (!node.is_boolean()) fail(Errc::invalid, "must be true or false");
    target = node.as_boolean()->get();
  };
}

Setter list_setting(std::vector<std::string>& target) {
  return [&target](const toml::node& node) {
    if (!node.is_array()) return text_setting(target.emplace_back())(node);
    for (const toml::node& item : *node.as_array()) text_setting(target.emplace_back())(item);
  };
}

Setter checked_setting(std::string& target, bool (*fits)(std::string_view), std::string expected) {
  return [&target, fits, expected = std::move(expected)](const toml::node& node) {
    text_setting(target)(node);
    if (!fits(target)) fail(Errc::invalid, "must be {}", expected);
  };
}

Setter count_setting(std::int64_t& target) {
  return [&target](const toml::node& node) {
    target = node.is_integer() ? node.as_integer()->get() : 0;
    if (target < 1 || target > 1'000'000) fail(Errc::invalid, "must be a whole number from 1 to 1000000");
  };
}

Setter areas_setting(std::vector<std::string>& target) {
  return [&target](const toml::node& node) {
    list_setting(target)(node);
    for (const std::string& code : target)
      if (!sip4d::fits_pattern(code, "99999")) fail(Errc::invalid, "must be five digits, without the check digit");
  };
}

Setter zone_setting(Stamp& target) {
  return [&target](const toml::node& node) {
    std::string zone;
    text_setting(zone)(node);
    const auto midnight = parse_rfc3339("1970-01-01T00:00:00" + zone);
    if (!midnight) fail(Errc::invalid, R"(must be an offset from UTC, such as "+09:00")");
    target = -*midnight;
  };
}

std::map<std::string, Setter> setters_of(Config& config) {
  const auto is_licence = [](std::string_view id) {
    return std::count(sip4d::licences.begin(), sip4d::licences.end(), id) > 0;
  };
  return {
      {"http", text_setting(config.http)},
      {"https", text_setting(config.https)},
      {"listen", text_setting(config.listen)},
      {"peer", list_setting(config.peers)},
      {"metered-peer", list_setting(config.metered_peers)},
      {"mesh", list_setting(config.mesh)},
      {"hub", flag_setting(config.hub)},
      {"thin", flag_setting(config.thin)},
      {"trace-messages", text_setting(config.trace_messages)},
      {"zone", zone_setting(config.zone_offset)},
      {"inbox", text_setting(config.inbox)},
      {"inbox-key", list_setting(config.inbox_keys)},
      {"outbox", text_setting(config.outbox)},
      {"postgis", text_setting(config.postgis)},
      {"postgis-personal", flag_setting(config.postgis_personal)},
      {"helper.program", text_setting(config.helper.program)},
      {"helper.memory-mb", count_setting(config.helper.memory_mb)},
      {"helper.seconds", count_setting(config.helper.seconds)},
      {"sender.disaster", text_setting(config.sender.disaster)},
      {"sender.lgcode", areas_setting(config.sender.areas)},
      {"sender.municipality", text_setting(config.sender.municipality)},
      {"sender.name", text_setting(config.sender.name)},
      {"sender.email", checked_setting(config.sender.email, &sip4d::is_email, "an e-mail address")},
      {"sender.licence", checked_setting(config.sender.licence, is_licence,
                                         "one of " + joined({sip4d::licences.begin(), sip4d::licences.end()}, ", "))},
  };
}

void apply_table(const toml::table& table, const std::string& prefix, const std::map<std::string, Setter>& setters) {
  for (const auto& [key, node] : table) {
    std::string name = prefix + std::string{key.str()};
    std::replace(name.begin(), name.end(), '_', '-');
    if (node.is_table()) {
      apply_table(*node.as_table(), name + '.', setters);
      continue;
    }
    auto setter = setters.find(name);
    // A list reads naturally in the plural.
    if (setter == setters.end() && name.ends_with('s')) setter = setters.find(name.substr(0, name.size() - 1));
    try {
      std::vector<std::string> known;
      known.reserve(setters.size());
      for (const auto& [each, unused] : setters) known.push_back(each);
      if (setter == setters.end()) fail(Errc::invalid, "is not a setting; they are {}", joined(known, ", "));
      setter->second(node);
    } catch (const Error& error) {
      fail(Errc::invalid, "line {}: {} {}", node.source().begin.line, shown(name), error.what());
    }
  }
}

}  // namespace

Address Address::parse(std::string_view text) {
  const std::size_t colon = text.rfind(':');
  std::string_view host = text.substr(0, colon);
  const auto port = colon == std::string_view::npos ? std::nullopt : parse_integer(text.substr(colon + 1));
  const bool bracketed = host.starts_with('[') && host.ends_with(']');
  if (bracketed) host = host.substr(1, host.size() - 2);
  const auto is_plain = [](char c) { return c > ' ' && c < 0x7F && c != '/'; };
  if (!port || *port < 0 || *port > UINT16_MAX || host.empty() || !std::all_of(host.begin(), host.end(), is_plain) ||
      (!bracketed && host.find(':') != std::string_view::npos))
    fail(Errc::invalid, "{} is not an address such as 127.0.0.1:7420, hub.example:7420 or [::1]:7420", shown(text));
  return {std::string{host}, static_cast<std::uint16_t>(*port)};
}

std::string Address::text() const {
  return host.find(':') == std::string::npos ? fmt::format("{}:{}", host, port) : fmt::format("[{}]:{}", host, port);
}

Config load_config(const Path& file) {
  Config config;
  if (!std::filesystem::exists(file)) return config;
  const std::string text = read_file(file);
  try {
    apply_table(toml::parse(text), "", setters_of(config));
  } catch (const toml::parse_error& error) {
    fail(Errc::invalid, "{}: line {}: {}", file.string(), error.source().begin.line, error.description());
  } catch (const Error& error) {
    throw error.at(file.string());
  }
  return config;
}

}  // namespace xics
