#pragma once

#include "daemon/node/node.hpp"

// A token can be checked only by a box that has the account's password. A pass goes with it to the other boxes: it is
// one box's signed word on whose the token is. The rules are in docs/operator/security.md.
namespace xics {

// Throws unless this box has checked the user's own password or token.
std::string pass_for(Node& node, const User& user);

// As Accounts::check_token, but goes by `pass` where this box has not heard of the password. It may be empty.
User check_token_or_pass(Node& node, std::string_view token, std::string_view pass);

}  // namespace xics
