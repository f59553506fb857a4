#include <algorithm>
#include <cstdint>
#include <nlohmann/json.hpp>

#include "daemon/atlas/reading/compiler.hpp"
#include "storage/base/embedded.hpp"
#include "storage/base/text.hpp"

namespace xics {

EmbeddedFiles atlas_layout_files();

}  // namespace xics

namespace xics::atlas {
namespace {

std::string Entry::*role_named(const std::string& name) {
  static const std::map<std::string, std::string Entry::*> roles{{"code", &Entry::code},
                                                                 {"prefecture", &Entry::prefecture},
                                                                 {"prefecture_reading", &Entry::prefecture_reading},
                                                                 {"county", &Entry::county},
                                                                 {"city", &Entry::city},
                                                                 {"city_reading", &Entry::city_reading},
                                                                 {"ward", &Entry::ward},
                                                                 {"ward_reading", &Entry::ward_reading},
                                                                 {"town_id", &Entry::town_id},
                                                                 {"town", &Entry::town},
                                                                 {"town_reading", &Entry::town_reading},
                                                                 {"chome", &Entry::chome},
                                                                 {"koaza", &Entry::koaza},
                                                                 {"koaza_reading", &Entry::koaza_reading},
                                                                 {"abolished", &Entry::abolished},
                                                                 {"lat", &Entry::lat},
                                                                 {"lon", &Entry::lon}};
  return roles.at(name);
}

}  // namespace

const Json& known_layouts() {
  static const Json layouts = Json::parse(atlas_layout_files().front().bytes);
  return layouts;
}

std::optional<Layout> Layout::of(const std::vector<std::string>& names) {
  std::vector<std::string> keys;
  keys.reserve(names.size());
  for (const std::string& name : names) keys.push_back(label_key(name));
  const auto column_of = [&](const Json& name) {
    return static_cast<std::size_t>(std::ranges::find(keys, label_key(name.get<std::string>())) - keys.begin());
  };
  const auto is_there = [&](const Json& name) { return column_of(name) < keys.size(); };
  for (const Json& known : known_layouts()["layouts"]) {
    const Json foreign = known.value("never_has", Json::array());
    if (!std::all_of(known["needs"].begin(), known["needs"].end(), is_there) ||
        std::any_of(foreign.begin(), foreign.end(), is_there))
      continue;
    Layout layout{{text_or_empty(known, "kind"), text_or_empty(known, "title"), text_or_empty(known, "credit"), 1}, {}};
    for (const Json& group : {known["needs"], known.value("may_have", Json::object())})
      for (const auto& each : group.items())
        if (is_there(each.value())) layout.columns.emplace_back(column_of(each.value()), role_named(each.key()));
    return layout;
  }
  return std::nullopt;
}

Entry Layout::entry(const std::function<std::string(std::size_t)>& cell) const {
  Entry entry;
  for (const auto& [column, role] : columns) entry.*role = trimmed(cell(column));
  // A spreadsheet or a data frame takes a code for a number, and writes 17,204 or 17204.0.
  for (std::string* code : {&entry.code, &entry.town_id}) {
    *code = width_folded(*code);
    std::erase(*code, ',');
    if (const std::size_t point = code->find('.'); point != SIZE_MAX && code->find_last_not_of('0') == point)
      code->resize(point);
  }
  return entry;
}

}  // namespace xics::atlas
