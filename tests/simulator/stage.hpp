#pragma once

#include "storage/base/error.hpp"
#include "tests/simulator/receipt_account.hpp"
#include "tests/simulator/tally.hpp"

namespace xics::test {

// A world, and the faults of the network and the power that every story meets.
class Stage {
 public:
  explicit Stage(std::uint64_t seed) : world{seed} {}

  // A meeting, a partition, a power cut or a stick, for a box that is on.
  void disturb(SimNode& node);
  void carry_stick(SimNode& from, SimNode& to);
  void stop(SimNode& node);
  // Links every box until all hold the same, and have nothing more to write.
  void heal();
  // Throws unless all show the same, and no contact has failed.
  void check_agreement();

  World world;
  Random& random = world.random;
  ReceiptAccount receipts{world};
  Tally tally;
  // For stories in which hours pass, since a link that stays up costs heartbeats.
  bool meetings_are_brief = false;
  bool meetings_are_rare = false;
  // Off where rot makes holes.
  bool histories_stay_whole = true;

 private:
  void meet(SimNode& node, SimNode& other);
  void check_history(SimNode& node) const;

  std::vector<std::shared_ptr<Wire>> wires_;
  std::vector<CarriedReceipts> old_sticks_;
  bool healing_ = false;
};

// What people do in one run, with an account of what must follow from it. That shares no code with the product.
class Story {
 public:
  explicit Story(Stage& stage) : stage_{stage} {}
  Story(const Story&) = delete;
  Story& operator=(const Story&) = delete;
  virtual ~Story() = default;

  virtual void add_box(const std::string& name, const SyncSettings& settings) { world_.add_whole(name, settings, 0); }
  // One thing, on a box that is on. It throws if the box claims or shows what it must not.
  virtual void act(SimNode& node) = 0;
  virtual void act_on_released(SimNode& /*node*/) {}
  virtual void before_healing() {}
  // All are on, and in step. They are healed again afterwards.
  virtual void finish() {}
  // At the very end.
  virtual void check(SimNode& /*node*/) {}

 protected:
  template <typename... Args>
  static void require(bool holds, const SimNode& node, fmt::format_string<Args...> otherwise, Args&&... args) {
    if (!holds) fail(Errc::damaged, "{}, on {}", fmt::format(otherwise, std::forward<Args>(args)...), node.name());
  }
  // So that no two acts are within the clocks' tolerance of each other.
  void let_minutes_pass() { world_.run_for(std::chrono::minutes{random_.between(3, 20)}); }

  Stage& stage_;
  World& world_ = stage_.world;
  Random& random_ = stage_.random;
};

}  // namespace xics::test
