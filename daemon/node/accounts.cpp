#include "daemon/node/accounts.hpp"

#include <sodium.h>

#include <algorithm>

#include "storage/base/error.hpp"
#include "storage/base/limits.hpp"
#include "storage/base/text.hpp"

namespace xics {
namespace {

constexpr std::array<std::string_view, 4> role_names{"anyone", "viewer", "editor", "admin"};
constexpr std::string_view token_generation_setting = "admin token generation";
constexpr std::string_view account_token_prefix = "xa1.";
constexpr std::string_view admin_token_prefix = "xn1.";

Uuid account_id(const std::string& account) { return Uuid::derived(fleet_layer::accounts().id, account); }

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

User user_of(const Feature& feature) {
  // A role from a later release gets the least rights.
  const auto* found = std::find(role_names.begin() + 1, role_names.end(), feature.text("role"));
  const Role role = found == role_names.end() ? Role::viewer : static_cast<Role>(found - role_names.begin());
  const bool publish = role == Role::admin || (role == Role::editor && feature.value("publish").same_as(true));
  return {feature.text("name"), feature.text("name"), role, publish};
}

}  // namespace

std::string_view name_of(Role role) { return role_names.at(static_cast<std::size_t>(role)); }

Role role_named(std::string_view name) {
  const auto* found = std::find(role_names.begin() + 1, role_names.end(), name);
  if (found == role_names.end())
    throw Error{Errc::invalid, "a role is admin, editor or viewer, not " + shown(name), "role"};
  return static_cast<Role>(found - role_names.begin());
}

bool Accounts::put(const Actor& actor, const std::string& account, const Change& change) {
  check_name(account, "an account's name");
  if (account.find(':') != std::string::npos)
    fail(Errc::invalid, "an account's name cannot have a colon, which HTTP Basic reserves");
  Values values;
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
      if (slot.exists()) values.emplace_back(cell::deleted, Value{});
    }
    write_cells(transaction, slot, actor, std::move(values), Conflicts::none);
  });
  return is_new;
}

void Accounts::remove(const Actor& actor, const std::string& account) {
  store_.write([&](Transaction& transaction) {
    Slot slot = transaction.open(fleet_layer::accounts(), account_id(account));
    if (!slot.exists() || slot.feature().deleted()) fail(Errc::not_found, "there is no account {}", shown(account));
    write_cells(transaction, slot, actor, {{std::string{cell::deleted}, format_time(actor.now)}}, Conflicts::none);
  });
}

std::vector<User> Accounts::list() {
  std::vector<User> users;
  store_.read().scan(fleet_layer::accounts(), {}, [&](Feature&& feature) {
    users.push_back(user_of(feature));
    return true;
  });
  std::sort(users.begin(), users.end(), [](const User& a, const User& b) { return a.account < b.account; });
  return users;
}

std::optional<Accounts::Stored> Accounts::find(const std::string& account) {
  const auto feature = store_.read().find(fleet_layer::accounts(), account_id(account));
  if (!feature || feature->deleted()) return std::nullopt;
  return Stored{user_of(*feature), feature->text("password")};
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
  const auto stored = find(account);
  const std::string password_hash = stored ? stored->password_hash : "";
  const Hash proof =
      hash_of(ByteWriter{}.text(password_hash).raw(password).bytes(), view_of(identity_.node_subkey("sign-in")));
  const auto already_verified = [&] {
    const std::lock_guard lock{mutex_};
    const auto known = verified_.find(account);
    const auto failed = failures_.find(client);
    return stored && known != verified_.end() && secrets_equal(view_of(known->second), view_of(proof)) &&
           (failed == failures_.end() || failed->second.count < limits::failed_sign_ins_per_minute);
  };
  if (already_verified()) return stored->user;
  const std::lock_guard turn{hashing_};
  if (already_verified()) return stored->user;
  admit_attempt(client);
  // An unknown account takes as long as a wrong password.
  const bool right = stored ? crypto_pwhash_str_verify(password_hash.c_str(), password.data(), password.size()) == 0
                            : hash_password(password).empty();
  if (!right) fail(Errc::unauthorized, "the account or the password is wrong");
  const std::lock_guard lock{mutex_};
  --failures_[client].count;
  verified_[account] = proof;
  return stored->user;
}

std::string Accounts::sign(const std::string& body, const Stored* account) {
  const std::string secret =
      account != nullptr ? account->password_hash : store_.read().meta(token_generation_setting).value_or("");
  const Key key = account != nullptr ? identity_.fleet_subkey("token") : identity_.node_subkey("token");
  return body + '.' +
         to_base64(view_of(hash_of(ByteWriter{}.text(body).raw(secret).bytes(), view_of(key))), Base64::url);
}

std::string Accounts::token_for(const User& user) {
  const auto stored = find(user.account);
  if (!stored) fail(Errc::unauthorized, "the account has been removed");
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
    if (auto stored = find(names.substr(0, colon)); stored && secrets_equal(token, sign(body, &*stored))) {
      stored->user.name = names.substr(colon + 1);
      return stored->user;
    }
  }
  fail(Errc::unauthorized, "the token is not valid here, or no longer is; sign in again");
}

}  // namespace xics
