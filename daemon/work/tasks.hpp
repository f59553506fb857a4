#pragma once

#include <functional>

#include "daemon/node/accounts.hpp"
#include "storage/edit/entry.hpp"

// Orders and requests, as docs/command-post/tasks.md describes them. Their kinds are in task_kinds.json.
namespace xics {

constexpr std::string_view task_layer = "task";

// Makes an edit of a task with `apply`, and in the same transaction brings its subject's status and unit in line. It
// fills in who issued the task and when. Reads every task of the mode.
Feature edit_task(Transaction& transaction, const User& user, Edit edit,
                  const std::function<Feature(Transaction&, Edit)>& apply);

// Makes an edit of any other feature with `apply`. If that finishes it, its open tasks end in the same transaction.
Feature edit_subject(Transaction& transaction, const User& user, Edit edit,
                     const std::function<Feature(Transaction&, Edit)>& apply);

// Notes whose device has just reported its position, so that a unit can be found.
void note_unit_of_device(Transaction& transaction, Mode mode, Uuid device, const User& user, const Actor& actor);

}  // namespace xics
