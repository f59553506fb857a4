#include "tests/simulator/scenarios.hpp"

#include <algorithm>

#include "tests/simulator/ledger.hpp"
#include "tests/simulator/released/loading.hpp"
#include "tests/simulator/seeded_library.hpp"
#include "tests/simulator/stories/stories.hpp"

namespace xics::test {
namespace {

struct NamedStory {
  std::string_view name;
  std::unique_ptr<Story> (*begin)(Stage&);
};
// Edits and lists can go wrong in the most ways, so they get more seeds.
constexpr std::array<NamedStory, 11> stories{{{"edits", &story_of_edits},
                                              {"lists", &story_of_lists},
                                              {"exports", &story_of_exports},
                                              {"definitions", &story_of_definitions},
                                              {"accounts", &story_of_accounts},
                                              {"edits", &story_of_edits},
                                              {"lists", &story_of_lists},
                                              {"incidents", &story_of_incidents},
                                              {"clocks", &story_of_clocks},
                                              {"rot", &story_of_rot},
                                              {"tasks", &story_of_tasks}}};

const NamedStory& story_for(std::uint64_t seed, std::string_view name) {
  if (name.empty()) return stories[seed % stories.size()];
  const auto* found = std::ranges::find(stories, name, &NamedStory::name);
  if (found == stories.end()) fail(Errc::invalid, "there is no story named {}", name);
  return *found;
}

void take_step(Stage& stage, Story& story) {
  const std::vector<SimNode*> everyone = stage.world.everyone();
  SimNode& node = *stage.random.pick(everyone);
  if (!node.is_on()) return stage.world.start(node);
  stage.world.review_clock(node);
  if (stage.random.percent(40)) return stage.disturb(node);
  node.released ? story.act_on_released(node) : story.act(node);
}

}  // namespace

Tally run_faults(std::uint64_t seed, std::string_view story_name) {
  const SeededLibrary library{seed};
  const NamedStory& named = story_for(seed, story_name);
  Stage stage{seed};
  World& world = stage.world;
  Random& random = stage.random;
  const std::unique_ptr<Story> story = named.begin(stage);
  world.slowest_work = Instant{random.percent(30) ? 400 : 3};
  for (std::int64_t count = random.between(3, 4); count > 0; --count) {
    const bool thin = random.percent(20);
    story->add_box(fmt::format("box-{}", count), {.hub = count == 1, .thin = thin});
  }
  if (random.percent(35)) {
    world.add_released();
    stage.tally.count(has_released_module() ? "seeds with a released box" : "seeds with a stand-in for a released box");
  }
  for (std::int64_t steps = random.between(40, 100); steps > 0; --steps) {
    take_step(stage, *story);
    world.run_for(Instant{random.percent(30) ? 0 : random.between(1, random.percent(80) ? 300 : 8000)});
    stage.receipts.check();
  }
  story->before_healing();
  stage.heal();
  story->finish();
  stage.heal();
  story->check(world.nodes.front());
  story->check(world.nodes.back());
  stage.check_agreement();
  stage.tally.count(fmt::format("seeds of {}", named.name));
  return stage.tally;
}

Tally run_couriers(std::uint64_t seed, std::size_t islands) {
  constexpr std::size_t island_size = 9;
  Stage stage{seed};
  World& world = stage.world;
  Ledger ledger{world};
  const WireOptions radio{.latency = 10ms, .bytes_per_second = 250'000, .loss = 5, .mesh = true};
  for (std::size_t index = 0; index < islands * island_size; ++index) {
    SimNode& node = world.add(fmt::format("island-{}-{}", index / island_size, index % island_size));
    node.skew = world.random.between(-minute_ms, minute_ms);
    if (const std::size_t place = index % island_size; place > 0)
      world.keep_dialling(node, world.nodes[index - 1 - world.random.below(place)], radio);
  }
  for (std::size_t courier = 0; courier < islands; ++courier) world.add(fmt::format("courier-{}", courier));

  for (std::size_t stop = 0; stop < 4 * islands; ++stop) {
    for (std::size_t edits = stop < 2 * islands ? 5 * islands : 0; edits > 0; --edits)
      ledger.random_edit(world.random.pick(world.nodes));
    std::vector<std::shared_ptr<Wire>> visits;
    for (std::size_t courier = 0; courier < islands; ++courier) {
      // Half go round each way.
      const std::size_t island = (courier % 2 == 0 ? courier + stop : courier + 4 * islands - stop) % islands;
      visits.push_back(world.connect(world.nodes[islands * island_size + courier],
                                     world.nodes[island * island_size + world.random.below(island_size)], radio));
    }
    world.run_for(10s);
    for (const auto& wire : visits) world.cut(*wire, true);
    world.run_for(50s);
    if (stop >= 2 * islands && world.agreed()) break;
  }
  if (!world.agreed()) fail(Errc::damaged, "the couriers did not bring everything everywhere");
  stage.check_agreement();
  ledger.check(world.nodes[0].box);
  stage.tally.count("cell writes", ledger.size());
  return stage.tally;
}

}  // namespace xics::test
