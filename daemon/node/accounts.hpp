#pragma once

#include <mutex>
#include <set>

#include "storage/db/store.hpp"
#include "storage/edit/cells.hpp"
#include "storage/model/rights.hpp"
#include "sync/secure/keys.hpp"

namespace xics {

// Each may do all that the one before it may.
enum class Role : std::uint8_t { anyone, viewer, editor, admin };
std::string_view name_of(Role role);
Role role_named(std::string_view name);
// A role from a later release gets the least rights.
Role stored_role(std::string_view name);

struct User {
  // Empty for the node's own administrator: the command line, or a token from `xics token`.
  std::string account;
  // The author of what they write.
  std::string name;
  Role role = Role::anyone;
  bool publish = false;
  // Of the password that they signed in with. An account may have several.
  std::string password_hash{};
  // An administrator has all.
  Rights rights{};

  static User administrator() { return {"", "admin", Role::admin, true}; }
};

// What was done to one account on boxes that were apart, and waits for an administrator.
struct AccountDispute {
  enum class Kind { passwords, rights, removed, revived };
  Kind kind;
  std::string account;
  std::set<std::string> boxes;
};

// Accounts are features of a fleet layer, so they replicate. Tokens are signed and stored nowhere. Safe on any thread.
class Accounts {
 public:
  Accounts(Store& store, const Identity& identity) : store_{store}, identity_{identity} {}

  struct Change {
    std::optional<Role> role{};
    std::optional<std::string> password{};
    std::optional<bool> publish{};
    // From rights_cells_from. They share a revision with the rest, so no box ever has the account without them.
    Values rights{};
  };
  // Makes the account if there is none, and returns whether it did.
  bool put(const Actor& actor, const std::string& account, const Change& change);
  void remove(const Actor& actor, const std::string& account);
  std::vector<User> list();
  [[nodiscard]] std::vector<AccountDispute> disputes() const;

  // Throws Errc::unauthorized, or Errc::too_many after repeated failures from `client`.
  User check_password(const std::string& account, const std::string& password, const std::string& client);
  // Good on every node of the fleet, until the password changes or the account is removed.
  std::string token_for(const User& user);
  // Good on this node, until end_admin_tokens().
  std::string admin_token();
  void end_admin_tokens();
  // Throws Errc::unauthorized.
  User check_token(std::string_view token);

 private:
  struct Failures {
    int count = 0;
    std::chrono::steady_clock::time_point since;
  };
  // One for each password that signs in, the least rights first.
  std::vector<User> find(const std::string& account);
  // `body` is a token up to its signature; an account's password hash is signed with it.
  std::string sign(const std::string& body, const User* account);
  void admit_attempt(const std::string& client);

  Store& store_;
  const Identity& identity_;
  // Argon2 takes 19 MiB a time, so attempts take turns.
  std::mutex hashing_;
  std::mutex mutex_;
  // HTTP Basic sends the password with every request, and one check is enough. By the password's hash.
  std::map<std::string, Hash> verified_;
  std::map<std::string, Failures> failures_;
};

}  // namespace xics
