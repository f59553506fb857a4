#pragma once

#include "daemon/node/node.hpp"

// Setting a box up from the app: the one-time code, enrolment and the first administrator. See
// docs/operator/first-run.md.
namespace xics {

// As "1234-5678-9012".
std::string new_setup_code();

// Whether it has a node's key.
bool holds_node(const Path& folder);

// A part of every running daemon. Safe on any thread.
class FirstRun final : public Part {
 public:
  struct Plan {
    std::string code;
    // The box's own. While that holds no node, the running one is a stand-in with no accounts, in a temporary folder.
    Path folder;
    // Nobody has said where the box listens, so enrolment writes settings that let tablets and boxes in.
    bool write_settings = false;
  };
  FirstRun(Node& node, Plan plan) : node_{node}, plan_{std::move(plan)} {}
  // Throws when no daemon runs.
  static FirstRun& of(Node& node);

  [[nodiscard]] bool is_enrolled() const { return plan_.folder == node_.folder.path(); }
  // False for good once the box has heard of any administrator, so an old log is no way in after one is removed.
  [[nodiscard]] bool takes_code() const;
  // Prints and logs the code, if it is still taken.
  void announce() const;
  // Throws Errc::forbidden for a wrong code, Errc::conflict for a dead one, and Errc::too_many.
  void check_code(std::string_view typed, const std::string& client);

  // Of two that come at once, the second is refused.
  void make_administrator(const std::string& account, const std::string& password);

  // The key of this box's fleet, where `xics init` has left it in the folder.
  [[nodiscard]] std::optional<Fleet> key_on_box() const;
  // Gives the box a key of that fleet, unless it has a good one under that name. Its data stays. The fleet's key is
  // written nowhere, and a copy of it in the folder is removed. Returns the id that the box has from now on.
  NodeId enrol(Fleet fleet, const std::string& name);
  // The box has a new key, so the daemon must open it again.
  [[nodiscard]] bool is_superseded() const;

 private:
  struct Guesses {
    int count = 0;
    std::chrono::steady_clock::time_point since;
  };
  [[nodiscard]] bool is_member_of(const Fleet& fleet, const std::string& name) const;
  void require_live_code() const;

  Node& node_;
  const Plan plan_;
  std::mutex mutex_;
  std::map<std::string, Guesses> wrong_guesses_;
  std::atomic<bool> has_new_key_ = false;
};

}  // namespace xics
