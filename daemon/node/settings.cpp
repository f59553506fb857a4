#include "daemon/node/settings.hpp"

#include <toml++/toml.h>

#include <algorithm>

#include "storage/base/error.hpp"
#include "storage/base/text.hpp"

namespace xics {
namespace {

std::string value_in(const toml::node& node, Setting::Kind kind) {
  if (kind == Setting::Kind::flag) {
    if (!node.is_boolean()) fail(Errc::invalid, "must be true or false");
    return node.as_boolean()->get() ? "true" : "false";
  }
  if (kind == Setting::Kind::count) {
    const std::int64_t count = node.is_integer() ? node.as_integer()->get() : 0;
    if (count < 1 || count > 1'000'000) fail(Errc::invalid, "must be a whole number from 1 to 1000000");
    return std::to_string(count);
  }
  if (!node.is_string()) fail(Errc::invalid, "must be text in quotes");
  return node.as_string()->get();
}

const Setting& setting_named(const std::string& name, const SettingList& known) {
  std::vector<std::string> names;
  for (const Setting* setting : known) {
    if (setting->name == name) return *setting;
    names.emplace_back(setting->name);
  }
  // A list reads naturally in the plural.
  for (const Setting* setting : known)
    if (std::string{setting->name} + 's' == name) return *setting;
  std::ranges::sort(names);
  fail(Errc::invalid, "is not a setting; they are {}", joined(names, ", "));
}

void apply_table(const toml::table& table, const std::string& prefix, const SettingList& known, Settings& settings) {
  for (const auto& [key, node] : table) {
    std::string name = prefix + std::string{key.str()};
    std::replace(name.begin(), name.end(), '_', '-');
    if (node.is_table()) {
      apply_table(*node.as_table(), name + '.', known, settings);
      continue;
    }
    try {
      const Setting& setting = setting_named(name, known);
      if (setting.kind == Setting::Kind::list && node.is_array())
        for (const toml::node& item : *node.as_array()) settings.give(setting, value_in(item, setting.kind));
      else
        settings.give(setting, value_in(node, setting.kind));
    } catch (const Error& error) {
      fail(Errc::invalid, "line {}: {} {}", node.source().begin.line, shown(name), error.what());
    }
  }
}

}  // namespace

Settings Settings::load(const Path& file, const SettingList& known) {
  Settings settings;
  if (!std::filesystem::exists(file)) return settings;
  const std::string text = read_file(file);
  try {
    apply_table(toml::parse(text), "", known, settings);
  } catch (const toml::parse_error& error) {
    fail(Errc::invalid, "{}: line {}: {}", file.string(), error.source().begin.line, error.description());
  } catch (const Error& error) {
    throw error.at(file.string());
  }
  return settings;
}

void Settings::give(const Setting& setting, std::string value) {
  if (setting.check != nullptr) setting.check(value);
  values_[setting.name].push_back(std::move(value));
}

std::string Settings::text(const Setting& setting, std::string_view otherwise) const {
  const auto found = values_.find(setting.name);
  return found != values_.end() ? found->second.back() : std::string{otherwise};
}

std::int64_t Settings::count(const Setting& setting, std::int64_t otherwise) const {
  return parse_integer(text(setting)).value_or(otherwise);
}

std::vector<std::string> Settings::list(const Setting& setting) const {
  const auto found = values_.find(setting.name);
  return found != values_.end() ? found->second : std::vector<std::string>{};
}

}  // namespace xics
