#pragma once

#include <span>

#include "daemon/node/accounts.hpp"

// What an account amounts to once it has been written on boxes apart. The rules are in docs/operator/security.md.
namespace xics {

inline Uuid account_id(const std::string& account) { return Uuid::derived(fleet_layer::accounts().id, account); }

// As the account's shown cells have it.
User user_shown_by(const Feature& account);

struct AccountStanding {
  // One for each password that signs in, the least rights first.
  std::vector<User> users;
  std::optional<AccountDispute> dispute;
};

AccountStanding standing_of(std::span<const Revision> revisions);

}  // namespace xics
