#pragma once

#include <map>
#include <vector>

#include "storage/base/file.hpp"

// Settings as data, so that this file knows none of them.
namespace xics {

// A constant of the part that reads it.
struct Setting {
  enum class Kind { text, flag, list, count };
  // Throws an Error whose text can follow the setting's name.
  using Check = void (*)(std::string_view value);
  // Its form as a flag of `xics serve`. Without `help` there is none.
  struct Flag {
    // The word that stands for its value in the help.
    std::string_view value{};
    std::string_view help{};
    Check check = nullptr;
  };

  // "metered-peer" for the key and the flag --metered-peer, and "sender.name" for a key in a table.
  std::string_view name;
  Kind kind;
  Flag flag{};
  Check check = nullptr;
};
using SettingList = std::vector<const Setting*>;

// The values from DIR/xics.toml and the flags. They may hold passwords, so they are never logged.
class Settings {
 public:
  // None when there is no such file. Throws, with the line, for one that is not `known` or is of the wrong type.
  static Settings load(const Path& file, const SettingList& known);

  // A list grows, and any other setting is replaced. A flag's value is "true" or "false".
  void give(const Setting& setting, std::string value);

  [[nodiscard]] std::string text(const Setting& setting, std::string_view otherwise = {}) const;
  [[nodiscard]] bool flag(const Setting& setting) const { return text(setting) == "true"; }
  [[nodiscard]] std::int64_t count(const Setting& setting, std::int64_t otherwise) const;
  [[nodiscard]] std::vector<std::string> list(const Setting& setting) const;

 private:
  std::map<std::string_view, std::vector<std::string>> values_;
};

}  // namespace xics
