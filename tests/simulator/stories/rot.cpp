#include "tests/support/rot.hpp"

#include <algorithm>
#include <set>

#include "storage/repair/scrub.hpp"
#include "tests/simulator/ledger.hpp"
#include "tests/simulator/stories/stories.hpp"

namespace xics::test {
namespace {

class RotStory final : public Story {
 public:
  explicit RotStory(Stage& stage) : Story{stage} { stage.histories_stay_whole = false; }

  void add_box(const std::string& name, const SyncSettings& settings) override { world_.add(name, settings); }

  // Between a flip and the next act on that box, its links may read what is damaged.
  void act(SimNode& node) override {
    if (unmended_.erase(&node) > 0) xics::heal(node.box.store());
    if (random_.percent(75)) return ledger_.random_edit(node);
    const std::vector<Revision> revisions = node.box.all_revisions();
    if (revisions.empty()) return;
    const Revision& victim = random_.pick(revisions);
    const Feature before = node.box.feature(victim.writer->layer, victim.feature);
    if (!flip(node, victim)) return;
    stage_.tally.count("flips");
    unmended_.insert(&node);
    node.box.store().release_memory();
    if (before.deleted()) return;
    require(node.box.feature(victim.writer->layer, victim.feature).cells == before.cells, node,
            "a flipped bit changed what is shown");
  }
  void act_on_released(SimNode& node) override { ledger_.random_edit(node); }

  void before_healing() override {
    for (SimNode& node : world_.nodes) {
      if (!node.is_on()) world_.start(node);
      xics::heal(node.box.store());
    }
    stage_.tally.count("cell writes", ledger_.size());
  }

  void check(SimNode& node) override {
    ledger_.check(node.box);
    check_nothing_is_missing_beneath(node.box);
  }

 private:
  // What cannot be mended on the spot is done only once to each thing, and only where another box has it.
  bool may_lose(const SimNode& node, RevisionId id) {
    return std::ranges::any_of(
               world_.nodes,
               [&](SimNode& other) { return &other != &node && other.is_on() && other.holdings().contains(id); }) &&
           ruined_.insert({id.writer.on(Track::edits), id.seq}).second;
  }

  bool flip(SimNode& node, const Revision& victim) {
    const RevisionId file{victim.writer->id.on(Track::originals), victim.seq};
    const auto blob =
        victim.writer->id.track() == Track::attachments ? node.box.store().read().blob(file) : std::nullopt;
    if (blob && random_.percent(70)) return may_lose(node, file) && flip_bit_in_file(node.box, blob->sha256, random_);
    if (random_.percent(25)) return flip_bit_in_row(node.box, victim.writer->layer, victim.feature, random_);
    const bool loses = may_lose(node, victim.id());
    const bool one_bit_is_undone = victim.weight() < 9000;
    return (loses || one_bit_is_undone) && flip_bits_in_revision(node.box, victim.id(), random_, loses ? 2 : 1);
  }

  Ledger ledger_{world_};
  std::set<const SimNode*> unmended_;
  std::set<RevisionId> ruined_;
};

}  // namespace

std::unique_ptr<Story> story_of_rot(Stage& stage) { return std::make_unique<RotStory>(stage); }

}  // namespace xics::test
