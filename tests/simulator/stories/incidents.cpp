#include <algorithm>
#include <set>

#include "storage/incidents/closing.hpp"
#include "tests/simulator/stories/desk.hpp"
#include "tests/simulator/stories/stories.hpp"

namespace xics::test {
namespace {

const LayerKey drill_parks{Mode::drill, "muni_park"};
const LayerKey drill_shelters{Mode::drill, "shelter"};

// The first box opens drills and resets them, while others are away, booted in 1970, or years ahead.
class IncidentsStory final : public Story {
 public:
  explicit IncidentsStory(Stage& stage) : Story{stage} { stage.meetings_are_brief = true; }

  void add_box(const std::string& name, const SyncSettings& settings) override {
    const std::array<Stamp, 2> wrong{-quake, (3650 + 30 * std::ssize(world_.nodes)) * day_ms};
    world_.add_whole(name, settings, random_.percent(world_.nodes.empty() ? 20 : 50) ? random_.pick(wrong) : 0);
  }

  void act(SimNode& node) override {
    let_minutes_pass();
    const std::size_t roll = random_.below(100);
    if (&node == &world_.nodes[0] && roll < 50) return drill_ ? reset(node) : open(node);
    if (roll < 90) return edit(node);
    if (resets_.empty() || holds_all(node, resets_.back())) import_list(node);
  }

  void finish() override {
    world_.run_for(3min);
    if (drill_) reset(world_.nodes[0]);
    stage_.heal();
    import_list(random_.pick(world_.nodes));
  }

  void check(SimNode& node) override {
    const auto shown = features_on(node, drill_parks);
    const std::set<Uuid> listed = late_edits_on(node);
    // One whose only cell a person has written since the reset is that person's.
    for (const auto& [id, in_a_drill] : added_)
      if (in_a_drill)
        require(!shown.contains(id) || listed.contains(id) || !drill_notes_.contains(shown.at(id).text("note")), node,
                "what a drill added stays without a word{}{}", writes_of(node.box, drill_parks, id, "note"),
                writes_of(node.box, drill_parks, id, cell::deleted));
      else
        require(shown.contains(id), node, "a reset removed what was added outside its drill");
    for (const auto& [id, feature] : shown)
      require(!drill_notes_.contains(feature.text("note")) || listed.contains(id) ||
                  !node.box.conflicts(drill_parks, id).empty(),
              node, "what a drill entered stays without a word: {}{}", feature.text("note"),
              writes_of(node.box, drill_parks, id, "note"));
    require_list_on(node);
  }

 private:
  struct Drill {
    Uuid id;
    std::map<Uuid, Feature> at_opening;
  };

  static std::set<Uuid> late_edits_on(SimNode& node) {
    std::set<Uuid> ids;
    for (const auto& each : node.whole->late_edits.undecided(Mode::drill)) ids.insert(each.reversion.current.id);
    return ids;
  }

  static void require_list_on(SimNode& node) {
    if (features_on(node, drill_shelters).size() == 2) return;
    const auto revisions = node.box.all_revisions();
    const auto any =
        std::ranges::find(revisions, drill_shelters, [](const Revision& each) { return each.writer->layer; });
    require(false, node, "a list does not come back after a reset{}",
            any == revisions.end() ? ""
                                   : writes_of(node.box, drill_shelters, any->feature, cell::deleted) +
                                         writes_of(node.box, drill_shelters, any->feature, "name"));
  }

  void open(SimNode& post) {
    drill_ = {{}, features_on(post, drill_parks)};
    const Holdings held = post.holdings();
    post.box.store().write([&](Transaction& transaction) {
      drill_->id = open_incident(transaction, Mode::drill, fmt::format("訓練{}", resets_.size()),
                                 post.whole->actor(User::administrator()), held);
    });
  }

  void reset(SimNode& post) {
    Store& store = post.box.store();
    Stamp opened = 0;
    {
      Snapshot snapshot = store.read();
      opened = find_incident(snapshot, Mode::drill, drill_->id).opened;
    }
    resets_.push_back(written_by(post, [&] {
      close_incident(store, Mode::drill, drill_->id, {Reset{opened}}, post.whole->actor(User::administrator()));
    }));
    const auto shown = features_on(post, drill_parks);
    for (const auto& [id, feature] : drill_->at_opening)
      require(shown.contains(id), post, "a reset removed what was held before the opening");
    drill_.reset();
    stage_.tally.count("resets");
  }

  void edit(SimNode& node) {
    const auto features = features_on(node, drill_parks);
    const std::string note = fmt::format("値{}", ++last_note_);
    if (drill_) drill_notes_.insert(note);
    if (features.empty() || random_.percent(60))
      added_.emplace(world_.at(node).create(drill_parks, {{"note", note}}), drill_.has_value());
    else
      world_.at(node).patch(drill_parks, features.begin()->first, {{"note", note}});
    stage_.tally.count("cell writes");
  }

  void import_list(SimNode& node) {
    const std::size_t before = features_on(node, drill_shelters).size();
    const ImportReport report =
        import_text(node, "番号,施設名称,緯度,経度\n1,港小学校,37.1,137\n2,山中学校,37.2,137\n",
                    {.name = "避難所.csv", .layer = drill_shelters.id, .mode = Mode::drill, .key = "番号"});
    require_list_on(node);
    require(report.created == 2 - before, node, "an import miscounts: {} created, for {}", report.created, 2 - before);
    stage_.tally.count("imports");
  }

  std::optional<Drill> drill_;
  std::vector<IdSet> resets_;
  // Whether a drill was open, whatever its box knew.
  std::map<Uuid, bool> added_;
  std::set<std::string> drill_notes_;
  int last_note_ = 0;
};

}  // namespace

std::unique_ptr<Story> story_of_incidents(Stage& stage) { return std::make_unique<IncidentsStory>(stage); }

}  // namespace xics::test
