#include "daemon/node/presets.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "storage/base/error.hpp"
#include "storage/base/text.hpp"

// Each feature is a preset, a set or a mode's kind of disaster, and its cell `preset`, `set` or `mode` names it. A
// preset has a cell for each member and each menu, so that what boxes change apart in different menus all survives.
namespace xics {
namespace {

constexpr std::string_view preset_menu_prefix = "menu:";
constexpr std::string_view preset_member_prefix = "member:";

Slot open_screens_record(Transaction& transaction, std::string_view kind, const std::string& name) {
  return transaction.open(presets_layer(), Uuid::derived(presets_layer().id, fmt::format("{} {}", kind, name)));
}

Json json_in_cell(const Value& value) {
  return value.text() != nullptr ? Json::parse(*value.text(), nullptr, false) : Json{};
}

// Null when it has been removed, or too little of it has arrived.
Json preset_of(const Feature& record) {
  Json preset = Json::object();
  std::map<std::string, Json> menus;
  for (const Cell& each : record.cells) {
    Json value = json_in_cell(each.value);
    if (value.is_null() || value.is_discarded()) continue;
    if (each.name.starts_with(preset_member_prefix))
      preset[each.name.substr(preset_member_prefix.size())] = std::move(value);
    else if (each.name.starts_with(preset_menu_prefix))
      menus[each.name.substr(preset_menu_prefix.size())] = std::move(value);
  }
  if (!preset.contains("title") || !preset.contains("primary") || !preset.contains("tabs")) return {};
  Json tabs = Json::array();
  for (Json& tab : preset["tabs"]) {
    Json listed = Json::array();
    for (const Json& id : tab["menus"])
      if (auto menu = menus.extract(id.get<std::string>())) listed.push_back(std::move(menu.mapped()));
    tab["menus"] = std::move(listed);
    if (!tab["menus"].empty()) tabs.push_back(std::move(tab));
  }
  if (tabs.empty()) return {};
  // Added on one box while another changed the tabs.
  for (auto& [id, menu] : menus) tabs.back()["menus"].push_back(std::move(menu));
  preset["tabs"] = std::move(tabs);
  return preset;
}

std::map<std::string, Value> cells_of_preset(Json preset) {
  std::map<std::string, Value> cells;
  if (preset.is_null()) return cells;
  for (Json& tab : preset["tabs"])
    for (Json& menu : tab["menus"]) {
      const std::string id = required_text(menu, "id");
      if (!cells.emplace(std::string{preset_menu_prefix} + id, json_text(menu)).second)
        fail(Errc::invalid, "two menus have the id {}", shown(id));
      menu = id;
    }
  for (const auto& item : preset.items())
    cells[std::string{preset_member_prefix} + item.key()] = json_text(item.value());
  return cells;
}

Slot open_saved_set(Transaction& transaction, const std::string& name) {
  Slot slot = open_screens_record(transaction, "set", name);
  if (slot.feature().text("presets").empty()) fail(Errc::not_found, "there is no saved set {}", shown(name));
  return slot;
}

}  // namespace

Json fleet_presets(Reader& reader) {
  Json all{{"presets", Json::object()}, {"sets", Json::array()}, {"disaster", {{"live", ""}, {"drill", ""}}}};
  reader.scan(presets_layer(), {}, [&](Feature&& record) {
    if (Json preset = preset_of(record); !preset.is_null()) all["presets"][record.text("preset")] = std::move(preset);
    if (!record.text("presets").empty())
      all["sets"].push_back({{"name", record.text("set")}, {"saved", format_stamp(record.updated())}});
    if (!record.text("mode").empty()) all["disaster"][record.text("mode")] = record.text("kind");
    return true;
  });
  return all;
}

void put_preset(Transaction& transaction, const Actor& actor, const std::string& name, const Json& preset) {
  check_name(name, "a name");
  Slot slot = open_screens_record(transaction, "preset", name);
  if (preset.is_null() && preset_of(slot.feature()).is_null())
    fail(Errc::not_found, "no screens named {} have been edited in the app", shown(name));
  std::map<std::string, Value> cells = cells_of_preset(preset);
  cells["preset"] = name;
  for (const Cell& each : slot.feature().cells) cells.try_emplace(each.name);
  Values changed;
  for (auto& [cell_name, value] : cells)
    if (!value.same_as(slot.feature().value(cell_name))) changed.emplace_back(cell_name, std::move(value));
  if (!changed.empty()) write_cells(transaction, slot, actor, std::move(changed), Conflicts::none);
}

void put_disaster_kind(Transaction& transaction, const Actor& actor, Mode mode, const std::string& kind) {
  if (!kind.empty()) check_name(kind, "a name");
  const std::string name{name_of(mode)};
  Slot slot = open_screens_record(transaction, "mode", name);
  write_cells(transaction, slot, actor, {{"mode", name}, {"kind", kind}}, Conflicts::none);
}

void save_preset_set(Transaction& transaction, const Actor& actor, const std::string& name) {
  check_name(name, "a name");
  const std::string presets = json_text(fleet_presets(transaction)["presets"]);
  Slot slot = open_screens_record(transaction, "set", name);
  write_cells(transaction, slot, actor, {{"set", name}, {"presets", presets}}, Conflicts::none);
}

void restore_preset_set(Transaction& transaction, const Actor& actor, const std::string& name) {
  Json wanted = parse_json(open_saved_set(transaction, name).feature().text("presets"), "the file");
  const Json present = fleet_presets(transaction)["presets"];
  for (const auto& item : present.items()) wanted.emplace(item.key(), nullptr);
  for (const auto& item : wanted.items()) put_preset(transaction, actor, item.key(), item.value());
}

void remove_preset_set(Transaction& transaction, const Actor& actor, const std::string& name) {
  Slot slot = open_saved_set(transaction, name);
  write_cells(transaction, slot, actor, {{"presets", Value{}}}, Conflicts::none);
}

}  // namespace xics
