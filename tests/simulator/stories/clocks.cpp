#include <algorithm>

#include "tests/simulator/stories/desk.hpp"
#include "tests/simulator/stories/stories.hpp"

namespace xics::test {
namespace {

// Clocks jump years ahead and are put right. In the end, every box must tell what happened in its true order.
class ClocksStory final : public Story {
 public:
  explicit ClocksStory(Stage& stage) : Story{stage} { stage.meetings_are_brief = true; }

  void act(SimNode& node) override {
    let_minutes_pass();
    if (random_.percent(80)) return edit(node);
    if (is_ahead(node)) return correct(node);
    // A node keeps one step for all its edits from the future, so it must be done with the last.
    if (!node.box.store().sound_time() || would_jump_twice(node)) return;
    // By a span of its own, since two clocks that agree confirm each other.
    node.skew += (random_.percent(70) ? 3650 : 365) * day_ms + ++jumps_ * day_ms;
    world_.review_clock(node);
  }

  void finish() override {
    world_.run_for(3min);
    for (SimNode& node : world_.nodes)
      if (is_ahead(node)) correct(node);
    stage_.heal();
    // One that was set back doubts itself until it meets a sound clock, and it may have no such neighbour.
    for (SimNode& node : world_.nodes)
      if (!node.box.store().sound_time()) node.whole->clock.set(world_.true_time());
    for (int round = 0; round < 2; ++round) stage_.heal();
  }

  void check(SimNode& node) override {
    std::map<std::pair<Uuid, std::string>, std::string> latest;
    for (const Made& edit : edits_) {
      latest[{edit.id, edit.field}] = edit.text;
      const std::string shown = node.box.feature(parks, edit.id, edit.time + minute_ms).text(edit.field);
      require(shown == edit.text, node, "the past is not what happened: {} for {}{}", shown, edit.text,
              writes_of(node.box, parks, edit.id, edit.field));
    }
    for (const auto& [subject, text] : latest) {
      const std::string shown = node.box.feature(parks, subject.first).text(subject.second);
      require(shown == text, node, "an earlier edit hides a later one: {} for {}{}", shown, text,
              writes_of(node.box, parks, subject.first, subject.second));
    }
  }

 private:
  struct Made {
    Uuid id;
    std::string field;
    std::string text;
    Stamp time;
  };

  bool is_ahead(SimNode& node) { return world_.at(node).now > world_.true_time() + minute_ms; }

  // A box that is ahead already may also take the time of a hub that is further ahead.
  bool would_jump_twice(SimNode& jumping) {
    return std::ranges::any_of(world_.nodes, [&](SimNode& other) {
      return (jumping.settings.hub || other.settings.hub) && (!other.is_on() || is_ahead(other));
    });
  }

  // By hand, or as NTP would.
  void correct(SimNode& node) {
    if (random_.percent(50) || node.skew == 0)
      node.whole->clock.set(world_.true_time());
    else
      node.skew = 0;
    world_.review_clock(node);
    stage_.tally.count("clocks corrected");
  }

  void edit(SimNode& node) {
    const auto features = features_on(node, parks);
    Made made{features.empty() ? Uuid::random() : features.begin()->first, random_.percent(70) ? "note" : "address",
              fmt::format("値{}", edits_.size()), world_.true_time()};
    if (features.empty())
      world_.at(node).create(parks, {{made.field, made.text}}, made.id);
    else
      world_.at(node).patch(parks, made.id, {{made.field, made.text}});
    edits_.push_back(std::move(made));
    stage_.tally.count("cell writes");
  }

  std::vector<Made> edits_;
  std::int64_t jumps_ = 0;
};

}  // namespace

std::unique_ptr<Story> story_of_clocks(Stage& stage) { return std::make_unique<ClocksStory>(stage); }

}  // namespace xics::test
