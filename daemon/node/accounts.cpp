#include "daemon/node/accounts.hpp"

#include <sodium.h>

#include <algorithm>

#include "daemon/node/account_rights.hpp"
#include "daemon/node/account_standing.hpp"
#include "storage/base/error.hpp"
#include "storage/base/limits.hpp"
#include "storage/base/text.hpp"

namespace xics {
namespace {

constexpr std::array<std::string_view, 4> role_names{"anyone", "viewer", "editor", "admin"};
constexpr std::string_view token_generation_setting = "admin token generation";
constexpr std::string_view account_token_prefix = "xa1.";
constexpr std::string_view admin_token_prefix = "xn1.";

std::string hash_password(const std::string& password) {
  // Argon2id at the least that OWASP recommends, which a box with 1 GB can afford during a sync.
  constexpr unsigned passes = 2;
  constexpr std::size_t memory = 19 * limits::mib;
  std::array<char, crypto_pwhash_STRBYTES> hash{};
  if (crypto_pwhash_str_alg(hash.data(), password.data(), password.size(), passes, memory,
                            crypto_pwhash_ALG_ARGON2ID13) != 0)
    fail(Errc::unavailable, "there is not enough memory to check a password");
  return hash.data();
}

bool is_contested(const Feature& account, std::string_view name) {
  const Cell* found = account.find(name);
  return found != nullptr && found->contested;
}

bool was_written_apart(const Feature& account) { return std::ranges::any_of(account.cells, &Cell::contested); }

// A change that leaves one password also ends what else is in dispute, and never towards greater rights.
void settle_dispute(Values& values, const Feature& account, const Accounts::Change& change,
                    const std::vector<User>& users) {
  if (!change.password && users.size() != 1) return;
  if (!change.role && is_contested(account, "role"))
    values.emplace_back("role", name_of(users.empty() ? Role::viewer : users[0].role));
  if (!change.publish && is_contested(account, "publish"))
    values.emplace_back("publish", !users.empty() && std::ranges::all_of(users, [](const User& user) {
                          return user.role == Role::editor && user.publish;
                        }));
  if (change.password && is_contested(account, cell::deleted)) values.emplace_back(cell::deleted, Value{});
}

}  // namespace

std::string_view name_of(Role role) { return role_names.at(static_cast<std::size_t>(role)); }

Role role_named(std::string_view name) {
  const auto* found = std::find(role_names.begin() + 1, role_names.end(), name);
  if (found == role_names.end())
    throw Error{Errc::invalid, "a role is admin, editor or viewer, not " + shown(name), "role"};
  return static_cast<Role>(found - role_names.begin());
}

Role stored_role(std::string_view name) {
  const auto* found = std::find(role_names.begin() + 1, role_names.end(), name);
  return found == role_names.end() ? Role::viewer : static_cast<Role>(found - role_names.begin());
}

bool Accounts::put(const Actor& actor, const std::string& account, const Change& change) {
  check_name(account, "an account's name");
  if (account.find(':') != std::string::npos)
    fail(Errc::invalid, "an account's name cannot have a colon, which HTTP Basic reserves");
  Values values = change.rights;
  if (change.role) values.emplace_back("role", name_of(*change.role));
  if (change.publish) values.emplace_back("publish", *change.publish);
  if (change.password) {
    if (change.password->empty()) throw Error{Errc::invalid, "the password cannot be empty", "password"};
    const std::lock_guard lock{hashing_};
    values.emplace_back("password", hash_password(*change.password));
  }
  bool is_new = false;
  store_.write([&](Transaction& transaction) {
    Slot slot = transaction.open(fleet_layer::accounts(), account_id(account));
    is_new = !slot.exists() || slot.feature().deleted();
    if (is_new) {
      if (!change.role || !change.password)
        fail(Errc::invalid, "there is no account {}, and a new one needs a role and a password", shown(account));
      values.emplace_back("name", account);
      if (!change.publish) values.emplace_back("publish", false);
      lift_other_limits(values, slot.feature());
      if (slot.exists()) values.emplace_back(cell::deleted, Value{});
    } else if (was_written_apart(slot.feature())) {
      settle_dispute(values, slot.feature(), change, standing_of(transaction.revisions_of(slot)).users);
    }
    write_cells(transaction, slot, actor, std::move(values), Conflicts::none);
  });
  return is_new;
}

void Accounts::remove(const Actor& actor, const std::string& account) {
  store_.write([&](Transaction& transaction) {
    Slot slot = transaction.open(fleet_layer::accounts(), account_id(account));
    if (!slot.exists() || (slot.feature().deleted() && !standing_of(transaction.revisions_of(slot)).dispute))
      fail(Errc::not_found, "there is no account {}", shown(account));
    Revision draft = draft_replacing(transaction, slot, actor, {{std::string{cell::deleted}, format_time(actor.now)}},
                                     [](std::string_view) { return Conflicts::none; });
    // These end for good. Any other was set apart from this removal.
    draft.seen = standing_versions(transaction, slot, "password");
    transaction.record(slot, std::move(draft));
  });
}

std::vector<User> Accounts::list() {
  std::vector<User> users;
  Snapshot snapshot = store_.read();
  snapshot.scan(fleet_layer::accounts(), {}, [&](Feature&& feature) {
    users.push_back(user_shown_by(feature));
    if (was_written_apart(feature) && users.back().role != Role::admin)
      users.back().rights = rights_standing_in(snapshot.revisions(fleet_layer::accounts(), feature.id));
    return true;
  });
  std::sort(users.begin(), users.end(), [](const User& a, const User& b) { return a.account < b.account; });
  return users;
}

std::vector<AccountDispute> Accounts::disputes() const {
  Snapshot snapshot = store_.read();
  std::vector<Uuid> ids;
  snapshot.scan(fleet_layer::accounts(), {.show = Query::Show::both}, [&](Feature&& feature) {
    if (feature.deleted() || was_written_apart(feature)) ids.push_back(feature.id);
    return true;
  });
  std::vector<AccountDispute> found;
  for (const Uuid id : ids)
    if (auto dispute = standing_of(snapshot.revisions(fleet_layer::accounts(), id)).dispute)
      found.push_back(std::move(*dispute));
  return found;
}

std::vector<User> Accounts::find(const std::string& account) {
  Snapshot snapshot = store_.read();
  const auto feature = snapshot.find(fleet_layer::accounts(), account_id(account));
  if (!feature || feature->deleted()) return {};
  if (!was_written_apart(*feature)) return {user_shown_by(*feature)};
  return standing_of(snapshot.revisions(fleet_layer::accounts(), feature->id)).users;
}

// Counted before the check and forgiven after it, so that attempts sent together cannot outrun the count.
void Accounts::admit_attempt(const std::string& client) {
  const auto now = std::chrono::steady_clock::now();
  const std::lock_guard lock{mutex_};
  std::erase_if(failures_, [&](const auto& entry) { return now - entry.second.since > std::chrono::minutes{1}; });
  if (++failures_.try_emplace(client, Failures{0, now}).first->second.count > limits::failed_sign_ins_per_minute)
    fail(Errc::too_many, "too many wrong passwords from this device; wait a minute");
}

User Accounts::check_password(const std::string& account, const std::string& password, const std::string& client) {
  const std::vector<User> users = find(account);
  const auto proof_for = [&](const User& user) {
    return hash_of(ByteWriter{}.text(user.password_hash).raw(password).bytes(),
                   view_of(identity_.node_subkey("sign-in")));
  };
  const auto already_verified = [&] {
    const std::lock_guard lock{mutex_};
    const auto failed = failures_.find(client);
    if (failed != failures_.end() && failed->second.count >= limits::failed_sign_ins_per_minute) return users.end();
    return std::ranges::find_if(users, [&](const User& user) {
      const auto known = verified_.find(user.password_hash);
      return known != verified_.end() && secrets_equal(view_of(known->second), view_of(proof_for(user)));
    });
  };
  if (const auto user = already_verified(); user != users.end()) return *user;
  const std::lock_guard turn{hashing_};
  if (const auto user = already_verified(); user != users.end()) return *user;
  admit_attempt(client);
  // An unknown account takes as long as a wrong password.
  if (users.empty()) hash_password(password);
  const auto user = std::ranges::find_if(users, [&](const User& each) {
    return crypto_pwhash_str_verify(each.password_hash.c_str(), password.data(), password.size()) == 0;
  });
  if (user == users.end()) fail(Errc::unauthorized, "the account or the password is wrong");
  const std::lock_guard lock{mutex_};
  --failures_[client].count;
  verified_[user->password_hash] = proof_for(*user);
  return *user;
}

std::string Accounts::sign(const std::string& body, const User* account) {
  const std::string secret =
      account != nullptr ? account->password_hash : store_.read().meta(token_generation_setting).value_or("");
  const Key key = account != nullptr ? identity_.fleet_subkey("token") : identity_.node_subkey("token");
  return body + '.' +
         to_base64(view_of(hash_of(ByteWriter{}.text(body).raw(secret).bytes(), view_of(key))), Base64::url);
}

std::string Accounts::token_for(const User& user) {
  const std::vector<User> users = find(user.account);
  const auto stored = std::ranges::find_if(
      users, [&](const User& each) { return user.password_hash.empty() || each.password_hash == user.password_hash; });
  if (stored == users.end()) fail(Errc::unauthorized, "the account has been removed, or its password has changed");
  return sign(std::string{account_token_prefix} + to_base64(user.account + ':' + user.name, Base64::url), &*stored);
}

std::string Accounts::admin_token() {
  return sign(std::string{admin_token_prefix} + to_base64(random_bytes(9), Base64::url), nullptr);
}

void Accounts::end_admin_tokens() {
  store_.write(
      [](Transaction& transaction) { transaction.set_meta(token_generation_setting, to_hex(random_bytes(16))); });
}

User Accounts::check_token(std::string_view token) {
  const std::string body{token.substr(0, token.rfind('.'))};
  if (body.starts_with(admin_token_prefix) && secrets_equal(token, sign(body, nullptr))) return User::administrator();
  if (body.starts_with(account_token_prefix)) {
    const std::string names = from_base64(body.substr(account_token_prefix.size()), Base64::url).value_or("");
    const std::size_t colon = names.find(':');
    for (User& user : find(names.substr(0, colon)))
      if (secrets_equal(token, sign(body, &user))) {
        user.name = names.substr(colon + 1);
        return std::move(user);
      }
  }
  fail(Errc::unauthorized, "the token is not valid here, or no longer is; sign in again");
}

}  // namespace xics
