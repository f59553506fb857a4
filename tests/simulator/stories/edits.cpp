#include "tests/simulator/ledger.hpp"
#include "tests/simulator/stories/stories.hpp"

namespace xics::test {
namespace {

class EditsStory final : public Story {
 public:
  using Story::Story;

  void add_box(const std::string& name, const SyncSettings& settings) override { world_.add(name, settings); }

  void act(SimNode& node) override {
    constexpr std::array<Stamp, 6> skews{0, 1, -3000, hour_ms, day_ms * 3650, -quake};
    const std::size_t roll = random_.below(100);
    if (mostly_sticks_) return act_by_stick(node, roll);
    if (roll < 87) return ledger_.random_edit(node);
    if (roll < 90) return copy_card(node);
    if (roll < 93) return restore_card();
    node.skew = random_.pick(skews);
  }
  void act_on_released(SimNode& node) override { ledger_.random_edit(node); }
  void finish() override { stage_.tally.count("cell writes", ledger_.size()); }
  void check(SimNode& node) override { ledger_.check(node.box); }

 private:
  void act_by_stick(SimNode& node, std::size_t roll) {
    SimNode& other = random_.pick(world_.nodes);
    if (backed_up_ == nullptr) return copy_card(node);
    if (roll < 25) return ledger_.random_edit(roll < 12 && backed_up_->engine ? *backed_up_ : node);
    if (roll < 45 && backed_up_->engine) return stage_.carry_stick(*backed_up_, other);
    if (roll < 92) return stage_.carry_stick(node, other);
    restore_card();
  }

  // The copy runs as a clone at once, or is kept to be restored later.
  void copy_card(SimNode& node) {
    if (world_.nodes.size() >= 7) return;
    stage_.stop(node);
    if (random_.percent(50)) {
      SimNode& clone = world_.add("clone");
      world_.stop(clone);
      clone.box.become_copy_of(node.box.identity, node.box.folder.path);
      world_.start(clone);
    } else {
      backed_up_ = &node;
      backup_.close();
      backup_.become_copy_of(node.box.identity, node.box.folder.path);
    }
    world_.start(node);
    stage_.tally.count("clones, backups and restores");
  }

  void restore_card() {
    if (backed_up_ == nullptr) return;
    if (backed_up_->engine) stage_.stop(*backed_up_);
    world_.run_for(2s);
    backed_up_->box.become_copy_of(backup_.identity, backup_.folder.path);
    Holdings surviving;
    for (SimNode* node : world_.everyone()) {
      // What is in flight from the old card could still land, so every box is restarted before the account is taken.
      if (node->is_on()) stage_.stop(*node);
      world_.start(*node);
      surviving.add(node->holdings());
    }
    stage_.receipts.restored(*backed_up_);
    ledger_.forget_all_but(surviving);
    stage_.tally.count("clones, backups and restores");
  }

  Ledger ledger_{world_};
  // A link soon refills a restored box, which makes a false receipt true.
  bool mostly_sticks_ = stage_.meetings_are_rare = random_.percent(25);
  TestBox backup_{"backup"};
  SimNode* backed_up_ = nullptr;
};

}  // namespace

std::unique_ptr<Story> story_of_edits(Stage& stage) { return std::make_unique<EditsStory>(stage); }

}  // namespace xics::test
