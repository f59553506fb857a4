#include "daemon/api/app/screens.hpp"

#include <nlohmann/json.hpp>

#include "storage/base/error.hpp"

namespace xics {
namespace {

void expect(bool holds, std::string_view rule) {
  if (!holds) fail(Errc::invalid, "{}", rule);
}

bool all_text(const Json& json) {
  return std::all_of(json.begin(), json.end(), [](const Json& each) { return each.is_string(); });
}

void check_words(const Json& owner, std::string_view key, bool required) {
  const Json* words = member(owner, key);
  expect(words != nullptr ? words->is_object() && all_text(*words) : !required,
         fmt::format(R"("{}" must be text by language)", key));
}

const Json& listed(const Json& owner, std::string_view key) {
  const Json* list = member(owner, key);
  expect(list != nullptr && list->is_array() && !list->empty(),
         fmt::format(R"("{}" must be a list that is not empty)", key));
  return *list;
}

void check_locale(const std::string& name, const Json& locale) {
  // Browsers refuse to format a date for anything else.
  const std::size_t dash = std::min(name.find('-'), name.size());
  const auto letters = [](std::string_view text, std::size_t most) {
    return text.size() >= 2 && text.size() <= most &&
           std::all_of(text.begin(), text.end(), [](unsigned char c) { return std::isalpha(c); });
  };
  expect(letters(name.substr(0, dash), 3) &&
             (dash == name.size() || (letters(name.substr(dash + 1), 4) && name.size() - dash != 4)),
         "its name must be a language tag, such as fr or zh-Hant");
  expect(locale.is_object() && all_text(locale), "it must be an object whose values are text");
}

void check_form(const Json& form) {
  const std::string shape = text_member(form, "geometry").value_or("point");
  expect(shape == "point" || shape == "line" || shape == "polygon" || shape == "none",
         R"("geometry" must be point, line, polygon or none)");
  const Json* defaults = member(form, "defaults");
  expect(defaults == nullptr ||
             (defaults->is_object() &&
              std::all_of(defaults->begin(), defaults->end(), [](const Json& each) { return each.is_primitive(); })),
         R"("defaults" must be values by field)");
}

void check_names(const Json& owner, std::string_view key) {
  const Json* names = member(owner, key);
  expect(names == nullptr || (names->is_array() && all_text(*names)), fmt::format(R"("{}" must list names)", key));
}

void check_menu_settings(const Json& menu) {
  check_words(menu, "help", false);
  check_names(menu, "fields");
  check_names(menu, "locked");
  text_member(menu, "page");
  text_member(menu, "section");
  flag_member(menu, "mine");
}

}  // namespace

void check_preset(const std::string& /*name*/, const Json& preset) {
  check_words(preset, "title", true);
  required_text(preset, "primary");
  check_names(preset, "accounts");
  check_names(preset, "disasters");
  for (const Json& tab : listed(preset, "tabs")) {
    check_words(tab, "title", true);
    for (const Json& menu : listed(tab, "menus")) {
      required_text(menu, "id");
      check_words(menu, "title", false);
      check_words(menu, "group", false);
      check_menu_settings(menu);
      expect(text_or_empty(menu, "layers") == "all" || all_text(listed(menu, "layers")),
             R"("layers" must list layer ids)");
    }
  }
  if (const Json* forms = member(preset, "forms"))
    for (const Json& form : *forms) check_form(form);
}

Json custom_screens(const Path& data_folder) {
  Json answer{{"locales", Json::object()}, {"presets", Json::object()}, {"problems", Json::array()}};
  for (const auto& [kind, check] : {std::pair{"locales", &check_locale}, {"presets", &check_preset}})
    for (const Path& file : files_in(data_folder / kind, ".json")) {
      try {
        Json content = parse_json(read_file(file), "the file");
        check(file.stem().string(), content);
        answer[kind][file.stem().string()] = std::move(content);
      } catch (const Error& error) {
        answer["problems"].push_back(fmt::format("{}/{}: {}", kind, file.filename().string(), error.what()));
      }
    }
  return answer;
}

}  // namespace xics
