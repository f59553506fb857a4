#include <algorithm>

#include "tests/simulator/stories/desk.hpp"
#include "tests/simulator/stories/stories.hpp"

namespace xics::test {
namespace {

// Boxes make, change and remove the same two accounts apart, some under a clock that is years ahead.
class AccountsStory final : public Story {
 public:
  using Story::Story;

  void add_box(const std::string& name, const SyncSettings& settings) override {
    world_.add_whole(name, settings, random_.percent(30) ? random_.between(1, 3650) * day_ms : 0);
  }

  void act(SimNode& node) override {
    const std::string account = random_.percent(50) ? "第1小隊" : "第2小隊";
    const std::size_t roll = random_.below(100);
    if (roll < 30) return set_password(node, account);
    if (roll < 40) return remove(node, account);
    if (roll < 55) check_ended_passwords(node);
  }

  void check(SimNode& node) override {
    check_ended_passwords(node);
    std::map<std::string, int> signing_in;
    for (const Password& password : passwords_) {
      const bool works = signs_in(node, password);
      require(works || !password.endings.empty() || is_disputed(node, password.account), node,
              "a crew is locked out without a word: {}", password.text);
      require(!works || ++signing_in[password.account] == 1 || is_disputed(node, password.account), node,
              "an account has two passwords without a word: {}", password.text);
    }
  }

 private:
  struct Password {
    std::string account;
    std::string text;
    Role role;
    IdSet written;
    // Each change or removal on a box that held it.
    std::vector<IdSet> endings{};
  };

  static bool is_disputed(SimNode& node, const std::string& account) {
    return std::ranges::count(node.whole->accounts.disputes(), account, &AccountDispute::account) > 0;
  }

  bool signs_in(SimNode& node, const Password& password) {
    std::optional<User> user;
    error_of([&] {
      user = node.whole->accounts.check_password(password.account, password.text, std::to_string(++tablets_));
    });
    require(!user || user->role <= password.role, node, "a password has more rights than it was given: {}",
            password.text);
    return user.has_value();
  }

  void end_passwords(SimNode& node, const std::string& account, const IdSet& ending) {
    for (Password& password : passwords_)
      if (password.account == account && holds_all(node, password.written)) password.endings.push_back(ending);
    stage_.tally.count("changes to accounts");
  }

  void set_password(SimNode& node, const std::string& account) {
    Password password{
        account, fmt::format("password-{}", passwords_.size()), random_.percent(70) ? Role::editor : Role::admin, {}};
    password.written = written_by(node, [&] {
      node.whole->accounts.put(node.whole->actor(User::administrator()), account, {password.role, password.text});
    });
    end_passwords(node, account, password.written);
    require(signs_in(node, password), node, "a password that was just set does not sign in");
    passwords_.push_back(std::move(password));
  }

  void remove(SimNode& node, const std::string& account) {
    if (std::ranges::count(node.whole->accounts.list(), account, &User::account) == 0) return;
    end_passwords(node, account, written_by(node, [&] {
                    node.whole->accounts.remove(node.whole->actor(User::administrator()), account);
                  }));
  }

  void check_ended_passwords(SimNode& node) {
    for (const Password& password : passwords_)
      if (std::ranges::any_of(password.endings, [&](const IdSet& ending) { return holds_all(node, ending); }))
        require(!signs_in(node, password), node, "an old password signs in again: {}", password.text);
  }

  std::vector<Password> passwords_;
  int tablets_ = 0;
};

}  // namespace

std::unique_ptr<Story> story_of_accounts(Stage& stage) { return std::make_unique<AccountsStory>(stage); }

}  // namespace xics::test
