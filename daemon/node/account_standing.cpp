#include "daemon/node/account_standing.hpp"

#include <algorithm>
#include <utility>

#include "daemon/node/account_rights.hpp"
#include "storage/model/merge.hpp"

namespace xics {
namespace {

using AccountHeads = std::vector<Merge::Head>;
using VersionSet = std::set<Version>;

std::string text_in(const CellWrite& write) {
  return Feature{{}, {{write.name, write.value, write.stamp}}}.text(write.name);
}

User user_with(const Feature& account, Role role, bool publish, std::string password_hash, Rights rights) {
  return {account.text("name"),
          account.text("name"),
          role,
          role == Role::admin || (role == Role::editor && publish),
          std::move(password_hash),
          role == Role::admin ? Rights{} : std::move(rights)};
}

// Of a write of the role or of the right to publish.
int rights_in(const CellWrite& write) {
  return write.name == "role" ? static_cast<int>(stored_role(text_in(write))) : (write.value.same_as(true) ? 1 : 0);
}

class AccountHistory {
 public:
  explicit AccountHistory(std::span<const Revision> revisions) : revisions_{revisions}, merge_{revisions} {}

  [[nodiscard]] AccountStanding standing() const {
    const Feature account = merge_.feature();
    const AccountHeads passwords = passwords_in_force();
    AccountStanding standing{{}, dispute(account, passwords)};
    if (account.deleted()) return standing;
    for (const Merge::Head& password : passwords) {
      const VersionSet lineage = with_ancestors("password", {password.write->version()});
      const int role = least_rights("role", lineage).value_or(static_cast<int>(Role::viewer));
      standing.users.push_back(user_with(account, static_cast<Role>(role), least_rights("publish", lineage) == 1,
                                         text_in(*password.write), rights_standing_in(revisions_)));
    }
    std::stable_sort(standing.users.begin(), standing.users.end(), [](const User& a, const User& b) {
      return std::pair{a.role, a.publish} < std::pair{b.role, b.publish};
    });
    return standing;
  }

 private:
  [[nodiscard]] AccountHeads heads(std::string_view name) const {
    const auto found = merge_.heads().find(name);
    return found == merge_.heads().end() ? AccountHeads{} : found->second;
  }

  // With all that they replaced, however long ago.
  [[nodiscard]] VersionSet with_ancestors(std::string_view name, VersionSet versions) const {
    for (std::size_t before = 0; std::exchange(before, versions.size()) != versions.size();)
      for (auto revision = revisions_.rbegin(); revision != revisions_.rend(); ++revision)
        if (const CellWrite* write = revision->find(name); write != nullptr && versions.contains(write->version()))
          versions.insert(write->replaces.begin(), write->replaces.end());
    return versions;
  }

  // Each setting of a password has its own salt. So its value names it, also where it has been restated.
  [[nodiscard]] bool was_ended(const CellWrite& password) const {
    const auto is_it = [hash = password.version().hash](Version version) { return version.hash == hash; };
    return std::any_of(revisions_.begin(), revisions_.end(), [&](const Revision& revision) {
      const CellWrite* write = revision.find("password");
      return std::ranges::any_of(revision.seen, is_it) ||
             (write != nullptr && !is_it(write->version()) && std::ranges::any_of(write->replaces, is_it));
    });
  }

  // A removal by release 0.1.0 does not say what it saw, so the box and the times have to.
  [[nodiscard]] bool seems_removed(const Merge::Head& password) const {
    const AccountHeads removals = heads(cell::deleted);
    const CellWrite* revival = password.revision->find(cell::deleted);
    const auto is_revival = [&](const Merge::Head& head) { return head.write == revival; };
    if (std::ranges::any_of(removals, is_revival)) return false;
    return std::ranges::any_of(removals, [&](const Merge::Head& removal) {
      if (removal.write->value.is_null() || !removal.revision->seen.empty()) return false;
      const bool same_box = removal.revision->writer->node == password.revision->writer->node;
      return same_box || (removals.size() == 1 && password.made <= removal.made);
    });
  }

  [[nodiscard]] AccountHeads passwords_in_force() const {
    AccountHeads found;
    for (const Merge::Head& head : heads("password")) {
      const auto is_same = [&](const Merge::Head& other) { return other.write->value == head.write->value; };
      if (!was_ended(*head.write) && !seems_removed(head) && std::ranges::none_of(found, is_same))
        found.push_back(head);
    }
    return found;
  }

  // What was given with the passwords of `lineage`, and the changes to that since. A change that came with a rival
  // password can lower it, but not raise it.
  [[nodiscard]] std::optional<int> least_rights(std::string_view name, const VersionSet& lineage) const {
    VersionSet given;
    for (const Revision& revision : revisions_) {
      const CellWrite* password = revision.find("password");
      const CellWrite* write = revision.find(name);
      if (write != nullptr && password != nullptr && lineage.contains(password->version()))
        given.insert(write->version());
    }
    const std::vector<Version> standing = merge_.versions(name);
    std::vector<const CellWrite*> bearing;
    VersionSet overruled;
    for (const Revision& revision : revisions_) {
      const CellWrite* write = revision.find(name);
      if (write == nullptr) continue;
      const VersionSet earlier = with_ancestors(name, {write->replaces.begin(), write->replaces.end()});
      const bool is_given = given.contains(write->version());
      if (!is_given && std::ranges::none_of(given, [&](Version each) { return earlier.contains(each); })) continue;
      const bool from_rival = !is_given && revision.find("password") != nullptr;
      if (!from_rival) overruled.insert(earlier.begin(), earlier.end());
      if (!from_rival || std::ranges::count(standing, write->version()) > 0) bearing.push_back(write);
    }
    std::optional<int> least;
    for (const CellWrite* write : bearing)
      if (!overruled.contains(write->version())) least = std::min(least.value_or(rights_in(*write)), rights_in(*write));
    return least;
  }

  [[nodiscard]] std::optional<AccountDispute> dispute(const Feature& account, const AccountHeads& passwords) const {
    const auto between = [&](AccountDispute::Kind kind, const AccountHeads& some, const AccountHeads& more = {}) {
      AccountDispute found{kind, account.text("name"), {}};
      for (const AccountHeads* sides : {&some, &more})
        for (const Merge::Head& side : *sides) found.boxes.insert(side.revision->writer->node_name);
      return found;
    };
    const AccountHeads removals = heads(cell::deleted);
    if (account.deleted())
      return passwords.empty() ? std::nullopt
                               : std::optional{between(AccountDispute::Kind::removed, removals, passwords)};
    if (std::ranges::any_of(removals, [](const Merge::Head& head) { return !head.write->value.is_null(); }))
      return between(AccountDispute::Kind::revived, removals);
    if (passwords.size() > 1) return between(AccountDispute::Kind::passwords, passwords);
    for (const std::string_view name : {"role", "publish"}) {
      const AccountHeads rights = heads(name);
      const auto differs = [&](const Merge::Head& head) {
        return rights_in(*head.write) != rights_in(*rights[0].write);
      };
      if (std::ranges::any_of(rights, differs)) return between(AccountDispute::Kind::rights, rights);
    }
    return std::nullopt;
  }

  std::span<const Revision> revisions_;
  Merge merge_;
};

}  // namespace

User user_shown_by(const Feature& account) {
  return user_with(account, stored_role(account.text("role")), account.value("publish").same_as(true),
                   account.text("password"), rights_shown_by(account));
}

AccountStanding standing_of(std::span<const Revision> revisions) { return AccountHistory{revisions}.standing(); }

}  // namespace xics
