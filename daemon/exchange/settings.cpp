#include "daemon/exchange/settings.hpp"

#include <algorithm>

#include "storage/base/error.hpp"
#include "storage/base/text.hpp"
#include "storage/incidents/incidents.hpp"

namespace xics {
namespace {

void check_area_code(std::string_view code) {
  if (!sip4d::fits_pattern(code, "99999")) fail(Errc::invalid, "must be five digits, without the check digit");
}

void check_email(std::string_view text) {
  if (!sip4d::is_email(text)) fail(Errc::invalid, "must be an e-mail address");
}

void check_licence(std::string_view id) {
  if (std::ranges::count(sip4d::licences, id) == 0)
    fail(Errc::invalid, "must be one of {}", joined({sip4d::licences.begin(), sip4d::licences.end()}, ", "));
}

constexpr Setting helper_program{"helper.program", Setting::Kind::text};
constexpr Setting helper_memory{"helper.memory-mb", Setting::Kind::count};
constexpr Setting helper_seconds{"helper.seconds", Setting::Kind::count};
constexpr Setting sender_disaster{"sender.disaster", Setting::Kind::text};
constexpr Setting sender_areas{"sender.lgcode", Setting::Kind::list, {}, &check_area_code};
constexpr Setting sender_municipality{"sender.municipality", Setting::Kind::text};
constexpr Setting sender_name{"sender.name", Setting::Kind::text};
constexpr Setting sender_email{"sender.email", Setting::Kind::text, {}, &check_email};
constexpr Setting sender_licence{"sender.licence", Setting::Kind::text, {}, &check_licence};

}  // namespace

SettingList exchange_settings() {
  return {&helper_program,      &helper_memory, &helper_seconds, &sender_disaster, &sender_areas,
          &sender_municipality, &sender_name,   &sender_email,   &sender_licence};
}

Helper helper_of(const Node& node) {
  const HelperSettings usual;
  const Settings& settings = node.settings;
  return {{settings.text(helper_program), settings.count(helper_memory, usual.memory_mb),
           settings.count(helper_seconds, usual.seconds)},
          [&node] { node.check_running(); }};
}

sip4d::Sender sender_of(const Node& node, Reader& reader, Mode mode, std::optional<Stamp> at) {
  const Settings& settings = node.settings;
  sip4d::Sender sender;
  sender.disaster = settings.text(sender_disaster, sender.disaster);
  if (!settings.list(sender_areas).empty()) sender.areas = settings.list(sender_areas);
  sender.municipality = settings.text(sender_municipality, sender.municipality);
  sender.name = settings.text(sender_name, sender.name);
  sender.email = settings.text(sender_email, sender.email);
  sender.licence = settings.text(sender_licence, sender.licence);
  if (const auto incident = incident_at(reader, mode, at)) sender.disaster = incident->name;
  return sender;
}

}  // namespace xics
