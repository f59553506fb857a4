#include "daemon/node/account_pass.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "daemon/node/account_rights.hpp"
#include "daemon/node/account_standing.hpp"
#include "storage/base/error.hpp"
#include "sync/secure/revocations.hpp"

namespace xics {
namespace {

constexpr std::string_view pass_purpose = "xics pass 1";

struct Pass {
  Certificate issuer;
  std::string account;
  std::string name;
  std::string role;
  // Of the password's salted hash, so it names that setting of the password and tells nothing about it.
  std::uint64_t password_mark = 0;
  // As JSON.
  std::string rights;

  [[nodiscard]] std::string claim() const {
    ByteWriter out;
    issuer.write_to(out);
    return out.text(account).text(name).text(role).fixed(password_mark).text(rights).take();
  }
};

// The signature covers the token too, so a pass is of no use without it.
std::optional<Pass> signed_pass(std::string_view text, std::string_view token, const Key& fleet) {
  const std::string bytes = from_base64(text, Base64::url).value_or("");
  try {
    ByteReader in{bytes};
    Pass pass{Certificate::read_from(in), in.utf8(), in.utf8(), in.utf8(), in.fixed<std::uint64_t>(), in.utf8()};
    const bool is_genuine = pass.issuer.is_from(fleet) &&
                            is_signed(pass.issuer.key, pass_purpose, pass.claim().append(token), in.fixed<Signature>());
    return is_genuine ? std::optional{std::move(pass)} : std::nullopt;
  } catch (const Error&) {
    return std::nullopt;
  }
}

std::optional<User> user_by_pass(Node& node, const Pass& pass) {
  Snapshot snapshot = node.store.read();
  if (revoked_nodes(snapshot, node.identity.fleet).contains(pass.issuer.id())) return std::nullopt;
  // Recording cannot wait for the account to arrive. Administering and publishing can.
  Role role = std::min(stored_role(pass.role), Role::editor);
  Rights rights = rights_from_json(parse_json(pass.rights, "the request"));
  const std::vector<Revision> revisions = snapshot.revisions(fleet_layer::accounts(), account_id(pass.account));
  if (!revisions.empty()) {
    const bool was_ended = std::ranges::any_of(revisions, [&](const Revision& revision) {
      const CellWrite* password = revision.find("password");
      return password != nullptr && short_hash(password->value.canonical()) == pass.password_mark;
    });
    const std::vector<User> known = standing_of(revisions).users;
    if (was_ended || known.empty()) return std::nullopt;
    role = std::min(role, known[0].role);
    rights.narrow_to(known[0].rights);
  }
  return User{pass.account, pass.name, role, false, {}, std::move(rights)};
}

}  // namespace

std::string pass_for(Node& node, const User& user) {
  if (user.password_hash.empty())
    fail(Errc::not_found, "a pass is given only to an account whose password this box knows");
  const std::string claim = Pass{node.identity.certificate,
                                 user.account,
                                 user.name,
                                 std::string{name_of(user.role)},
                                 short_hash(user.password_hash),
                                 json_text(rights_json(user.rights))}
                                .claim();
  const Signature signature = node.identity.key.sign(pass_purpose, claim + node.accounts.token_for(user));
  return to_base64(claim + std::string{view_of(signature)}, Base64::url);
}

User check_token_or_pass(Node& node, std::string_view token, std::string_view pass) {
  try {
    return node.accounts.check_token(token);
  } catch (const Error& error) {
    const auto given =
        error.code() == Errc::unauthorized ? signed_pass(pass, token, node.identity.fleet) : std::nullopt;
    if (!given) throw;
    if (auto user = user_by_pass(node, *given)) return std::move(*user);
    // The password may have arrived between the two looks.
    return node.accounts.check_token(token);
  }
}

}  // namespace xics
