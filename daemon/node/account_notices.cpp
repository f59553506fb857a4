#include <nlohmann/json.hpp>

#include "daemon/node/notices.hpp"
#include "storage/base/error.hpp"
#include "storage/base/text.hpp"

namespace xics {
namespace {

struct DisputeWords {
  const char* code;
  const char* story;
  const char* outcome;
};

DisputeWords words_for(AccountDispute::Kind kind) {
  using Kind = AccountDispute::Kind;
  if (kind == Kind::passwords)
    return {"account_passwords", "was given more than one password",
            "Each of them signs in, with its own role. Set the password again to leave one"};
  if (kind == Kind::rights)
    return {"account_rights", "was given different rights", "The lesser hold. Set its role again"};
  if (kind == Kind::removed)
    return {"account_removed", "was both removed and given a password",
            "Nobody can sign in with it. Add it again, or remove it again"};
  return {"account_revived", "was both removed and made again",
          "Its new password signs in. Set the password again, or remove it again"};
}

}  // namespace

void add_account_notices(Json& notices, const Accounts& accounts) {
  for (const AccountDispute& dispute : accounts.disputes()) {
    const DisputeWords words = words_for(dispute.kind);
    const std::vector<std::string> boxes{dispute.boxes.begin(), dispute.boxes.end()};
    add_notice(notices, words.code,
               fmt::format("The account {} {}, on boxes that were apart ({}). {}", shown(dispute.account), words.story,
                           joined(boxes, ", "), words.outcome),
               {{"account", dispute.account}, {"boxes", boxes}});
  }
}

}  // namespace xics
