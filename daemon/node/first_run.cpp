#include "daemon/node/first_run.hpp"

#include <algorithm>
#include <cstdio>

#include "daemon/node/certificates/authority.hpp"
#include "daemon/node/certificates/private_names.hpp"
#include "daemon/node/log.hpp"
#include "storage/base/error.hpp"
#include "storage/base/text.hpp"
#include "sync/protocol/saved_receipts.hpp"
#include "sync/secure/revocations.hpp"

namespace xics {
namespace {

// With both limits, guessing one of 10^12 codes takes centuries, however many addresses the guesser has.
constexpr int wrong_codes_per_minute = 5;
constexpr std::size_t guessers_per_minute = 500;

constexpr std::string_view first_settings =
    "# Written when this box was set up from the app. operator/running.md in the manual lists all settings.\n"
    "http = \"0.0.0.0:8080\"\n"
    "https = \"0.0.0.0:8443\"\n"
    "listen = \"0.0.0.0:7420\"\n";

// A Japanese keyboard gives full-width digits, and any kind of dash.
std::string digits_of(std::string_view code) {
  std::string digits = width_folded(code);
  std::erase_if(digits, [](char c) { return c < '0' || c > '9'; });
  return digits;
}

}  // namespace

std::string new_setup_code() {
  const auto group = [] { return random_value<std::uint64_t>() % 10'000; };
  return fmt::format("{:04}-{:04}-{:04}", group(), group(), group());
}

bool holds_node(const Path& folder) {
  std::error_code unreadable;
  return std::filesystem::exists(folder / "node.key", unreadable);
}

FirstRun& FirstRun::of(Node& node) {
  for (const auto& part : node.parts)
    if (auto* found = dynamic_cast<FirstRun*>(part.get())) return *found;
  fail(Errc::unavailable, "the daemon is not running");
}

bool FirstRun::takes_code() const {
  Snapshot snapshot = node_.store.read();
  bool found = false;
  snapshot.scan(fleet_layer::accounts(), {.show = Query::Show::both}, [&](Feature&& account) {
    found = std::ranges::any_of(snapshot.revisions(fleet_layer::accounts(), account.id), [](const Revision& revision) {
      const CellWrite* role = revision.find("role");
      return role != nullptr && role->value.canonical() == name_of(Role::admin);
    });
    return !found;
  });
  return !found;
}

void FirstRun::announce() const {
  if (!takes_code()) return;
  log(Severity::info, "this box has no administrator. Its one-time code is {}", plan_.code);
  const Address http = Address::parse(node_.addresses.at("http"));
  std::string text = fmt::format("\nxics: to set this box up, open its app and type the code {}\n", plan_.code);
  for (const std::string& host : reachable_hosts(http.host))
    text += fmt::format("  http://{}/\n", Address{host, http.port}.text());
  static_cast<void>(std::fputs(text.c_str(), stdout));
  static_cast<void>(std::fflush(stdout));
}

void FirstRun::require_live_code() const {
  if (!takes_code()) fail(Errc::conflict, "this box has an administrator, so its one-time code no longer works");
}

void FirstRun::check_code(std::string_view typed, const std::string& client) {
  require_live_code();
  const auto now = std::chrono::steady_clock::now();
  const std::lock_guard lock{mutex_};
  std::erase_if(wrong_guesses_, [&](const auto& entry) { return now - entry.second.since > std::chrono::minutes{1}; });
  const auto earlier = wrong_guesses_.find(client);
  if (earlier != wrong_guesses_.end() ? earlier->second.count >= wrong_codes_per_minute
                                      : wrong_guesses_.size() >= guessers_per_minute)
    fail(Errc::too_many, "too many wrong codes have been tried; wait a minute");
  if (secrets_equal(digits_of(typed), digits_of(plan_.code))) return;
  ++wrong_guesses_.try_emplace(client, Guesses{0, now}).first->second.count;
  throw Error{Errc::forbidden, "the code is wrong; the box makes a new one each time it starts", "code"};
}

void FirstRun::make_administrator(const std::string& account, const std::string& password) {
  const std::lock_guard lock{mutex_};
  if (!is_enrolled()) fail(Errc::conflict, "this box is in no fleet yet; start one or join one first");
  require_live_code();
  // It would silently change a unit's password, and sign its tablets out.
  if (std::ranges::any_of(node_.accounts.list(), [&](const User& user) { return user.account == account; }))
    fail(Errc::conflict, "the account {} exists already; give the administrator another name", shown(account));
  node_.accounts.put(node_.actor(User::administrator()), account, {Role::admin, password});
  log(Severity::info, "the first administrator was made, and the one-time code no longer works");
}

std::optional<Fleet> FirstRun::key_on_box() const {
  try {
    Fleet fleet = load_fleet(plan_.folder / "fleet.key");
    if (fleet.public_key() == node_.identity.fleet) return fleet;
  } catch (const Error&) {
    return std::nullopt;
  }
  return std::nullopt;
}

bool FirstRun::is_member_of(const Fleet& fleet, const std::string& name) const {
  Snapshot snapshot = node_.store.read();
  return fleet.public_key() == node_.identity.fleet && name == node_.identity.name() &&
         !revoked_nodes(snapshot, node_.identity.fleet).contains(node_.identity.id());
}

NodeId FirstRun::enrol(Fleet fleet, const std::string& name) {
  const std::lock_guard lock{mutex_};
  if (is_superseded()) fail(Errc::unavailable, "this box has just been enrolled, and is starting again");
  const Identity identity = fleet.enrol(name, random_value<Key>());
  // The sender has shown that they hold a copy.
  if (fleet.public_key() == node_.identity.fleet && key_on_box()) std::filesystem::remove(plan_.folder / "fleet.key");
  if (is_member_of(fleet, name)) return node_.identity.id();

  // The node's key comes last, so a box that loses power on the way is simply enrolled again.
  certify_for_https(fleet, identity.id(), plan_.folder);
  if (is_enrolled()) {
    disown_unmarked_receipts(node_.store);
    write_file(plan_.folder / "node.key", identity.to_file());
  } else {
    const Path settings = plan_.folder / "xics.toml";
    if (plan_.write_settings && !std::filesystem::exists(settings)) write_file(settings, first_settings);
    DataFolder::create(plan_.folder, identity);
  }
  has_new_key_ = true;
  log(Severity::info, "this box was enrolled from the app as {}", shown(name));
  return identity.id();
}

bool FirstRun::is_superseded() const {
  // `xics init` and `xics restore` also give a waiting box its node.
  return has_new_key_ || (!is_enrolled() && holds_node(plan_.folder));
}

}  // namespace xics
