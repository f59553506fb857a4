#include "daemon/formats/common/style.hpp"

#include <regex.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "storage/base/embedded.hpp"
#include "storage/base/json.hpp"

namespace xics {

EmbeddedFiles tone_files();

namespace {

// The web app reads the same patterns, so they keep to what POSIX and JavaScript share, and match byte by byte.
bool status_matches(const std::string& status, const std::string& pattern) {
  regex_t compiled;
  if (::regcomp(&compiled, pattern.c_str(), REG_EXTENDED | REG_NOSUB) != 0) return false;
  const bool matches = ::regexec(&compiled, status.c_str(), 0, nullptr, 0) == 0;
  ::regfree(&compiled);
  return matches;
}

}  // namespace

std::string colour_of_status(const std::string* status) {
  static const Json tones = parse_json(tone_files()[0].bytes, "tones.json");
  const Json& rules = tones["rules"];
  const auto rule = std::find_if(rules.begin(), rules.end(), [&](const Json& each) {
    return status != nullptr && status_matches(*status, each["pattern"]);
  });
  std::string colour = text_or_empty(tones["colours"], rule != rules.end() ? text_or_empty(*rule, "tone") : "info");
  std::transform(colour.begin(), colour.end(), colour.begin(), [](unsigned char c) { return std::toupper(c); });
  return colour.substr(1);
}

const Field* status_field(const Layer& layer) {
  std::array<std::string, 3> names{"status", layer.style_by, "agency"};
  if (layer.preset.empty()) std::swap(names[0], names[1]);
  for (const std::string& name : names)
    if (const Field* field = layer.field(name); field != nullptr && field->type == FieldType::choice) return field;
  return nullptr;
}

}  // namespace xics
