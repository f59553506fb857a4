#include <algorithm>

#include "tests/simulator/stories/desk.hpp"
#include "tests/simulator/stories/stories.hpp"

namespace xics::test {
namespace {

const LayerKey listed_shelters{Mode::live, "shelter"};

// Two towns number their shelters from 1. Every count of evacuees is unique, so it tells who gave it.
class ListsStory final : public Story {
 public:
  explicit ListsStory(Stage& stage) : Story{stage} { stage.meetings_are_brief = true; }

  void act(SimNode& node) override {
    let_minutes_pass();
    Town& town = random_.pick(towns_);
    const std::size_t roll = random_.below(100);
    if (town.editions.empty() || roll < 25) return import(node, town, issue(town, random_.percent(5)));
    if (roll < 60) return count_evacuees(node, town);
    Edition& edition = random_.percent(50) ? town.editions.back() : random_.pick(town.editions);
    if (!edition.misdated) import(node, town, edition);
  }

  // A misdated list has no place among the others until one follows it.
  void finish() override {
    world_.run_for(3min);
    for (Town& town : towns_)
      if (!town.editions.empty() && town.editions.back().misdated)
        import(random_.pick(world_.nodes), town, issue(town, false));
  }

  void check(SimNode& node) override {
    const auto shown = shelters_on(node);
    for (const Town& town : towns_)
      if (!town.editions.empty())
        for (const auto& [row, listed] : town.editions.back().rows) {
          const auto found = shown.find(town.shelter(row));
          require(found != shown.end(), node, "a listed shelter is missing: {}", town.shelter(row));
          const auto gave_it_misdated = [&, row = row, listed = listed](const Edition& each) {
            return each.misdated && each.rows.contains(row) && each.rows.at(row) == listed;
          };
          check_shelter(node, found->second, listed, std::ranges::any_of(town.editions, gave_it_misdated));
        }
  }

 private:
  enum class Dating { in_name, when_saved, none };
  struct Edition {
    std::string name;
    std::optional<Stamp> saved;
    bool misdated;
    std::map<int, std::int64_t> rows;
  };
  struct Town {
    std::string name;
    double longitude;
    Dating dating;
    std::deque<Edition> editions{};

    [[nodiscard]] std::string shelter(int row) const { return fmt::format("{}第{}避難所", name, row); }
  };
  struct UnitCount {
    Uuid shelter;
    std::int64_t value;
    // What was shown when it was entered.
    std::int64_t over;
    IdSet written;
    IdSet seen;
  };

  Dating any_dating() { return static_cast<Dating>(random_.below(3)); }

  Edition& issue(Town& town, bool misdated) {
    misdated = misdated && town.dating == Dating::in_name;
    Edition next{fmt::format("避難所_{}.csv", std::string(town.editions.size() + 1, 'x')), {}, misdated, {}};
    if (town.dating == Dating::when_saved) next.saved = world_.true_time();
    if (town.dating == Dating::in_name) {
      std::string time = format_stamp(world_.true_time() + 9 * hour_ms + (misdated ? 365 * day_ms : 0)).substr(0, 16);
      std::erase_if(time, [](char each) { return each == '-' || each == ':'; });
      std::ranges::replace(time, 'T', '_');
      next.name = fmt::format("避難所_{}.csv", time);
    }
    const auto before = town.editions.empty() ? std::map<int, std::int64_t>{} : town.editions.back().rows;
    // The first row never leaves, and one always changes, so that no two editions are the same file.
    const int changing = static_cast<int>(random_.between(1, 3));
    for (int row = 1; row <= 4; ++row) {
      if (row != 1 && row != changing && random_.percent(15)) continue;
      next.rows[row] = before.contains(row) && row != changing && random_.percent(75) ? before.at(row) : ++last_count_;
    }
    stage_.tally.count("lists issued");
    return town.editions.emplace_back(std::move(next));
  }

  static std::map<std::string, Feature> shelters_on(SimNode& node) {
    std::map<std::string, Feature> by_name;
    for (auto& [id, feature] : features_on(node, listed_shelters))
      require(by_name.emplace(feature.text("name"), feature).second, node, "a shelter is on the map twice: {}",
              feature.text("name"));
    return by_name;
  }

  void import(SimNode& node, const Town& town, const Edition& edition) {
    std::string text = "番号,市区町村名,施設名称,緯度,経度,避難者数\n";
    for (const auto& [row, evacuees] : edition.rows)
      text += fmt::format("{0},{1},{2},37.{0},{3},{4}\n", row, town.name, town.shelter(row), town.longitude, evacuees);
    node.whole->reconcile();
    const auto before = shelters_on(node);
    const ImportReport report = import_text(
        node, text, {.name = edition.name, .layer = listed_shelters.id, .key = "番号", .modified = edition.saved});
    const auto after = shelters_on(node);
    std::uint64_t changed = 0;
    // Another write was put on top once the import had ended, so its count may or may not have these.
    std::uint64_t restated = 0;
    for (const auto& [row, evacuees] : edition.rows) {
      const std::string name = town.shelter(row);
      require(after.contains(name), node, "an imported row is not on the map: {}", name);
      if (!before.contains(name)) continue;
      const Cell& was = *before.at(name).find("evacuees");
      const Cell& is = *after.at(name).find("evacuees");
      if (was.stamp != is.stamp && (is.ahead != 0 || was.value == is.value))
        ++restated;
      else if (was.value != is.value)
        ++changed;
    }
    require(report.created == after.size() - before.size() && report.updated >= changed &&
                report.updated <= changed + restated &&
                report.created + report.updated + report.unchanged == edition.rows.size(),
            node, "an import miscounts: {} created and {} updated, for {} and {}", report.created, report.updated,
            after.size() - before.size(), changed);
    require(has_warning(report, "ahead") == edition.misdated, node, "a date a year ahead is not warned of as such");
    stage_.tally.count("imports");
  }

  void count_evacuees(SimNode& node, const Town& town) {
    const auto shown = shelters_on(node);
    const auto found = shown.find(town.shelter(static_cast<int>(random_.between(1, 3))));
    if (found == shown.end()) return;
    const Feature& shelter = found->second;
    UnitCount count{shelter.id,
                    ++last_count_,
                    *shelter.value("evacuees").integer(),
                    {},
                    node.box.store().read().revision_ids(listed_shelters, shelter.id)};
    count.written = written_by(node, [&] {
      world_.at(node).patch(listed_shelters, shelter.id, {{"evacuees", count.value}});
    });
    counts_.push_back(std::move(count));
    stage_.tally.count("cell writes");
  }

  // A figure from a misdated list may seem to have been changed by an older list, and so be news when it comes again.
  void check_shelter(SimNode& node, const Feature& shelter, std::int64_t listed, bool may_be_news) {
    const std::int64_t shown = *shelter.value("evacuees").integer();
    const std::string writes = writes_of(node.box, listed_shelters, shelter.id, "evacuees");
    const UnitCount* latest = nullptr;
    bool shows_a_unit = false;
    for (const UnitCount& count : counts_) {
      const auto saw_it = [&](const UnitCount& other) { return count.written.minus(other.seen).empty(); };
      if (count.shelter != shelter.id || std::ranges::any_of(counts_, saw_it)) continue;
      latest = &count;
      shows_a_unit = shows_a_unit || count.value == shown;
      require(count.value == shown || is_listed_as_loser(node, listed_shelters, shelter.id, count.value), node,
              "a unit's count is silently lost: {}{}", count.value, writes);
    }
    require(shown == listed || shows_a_unit, node, "the newest list does not show: {} for {}{}", shown, listed, writes);
    require(latest == nullptr || latest->over != listed || may_be_news || shows_a_unit, node,
            "a list that came again undid a unit's count: {}{}", shown, writes);
  }

  std::array<Town, 2> towns_{{{"輪島市", 136.9, any_dating()}, {"珠洲市", 137.3, any_dating()}}};
  std::vector<UnitCount> counts_;
  std::int64_t last_count_ = 0;
};

}  // namespace

std::unique_ptr<Story> story_of_lists(Stage& stage) { return std::make_unique<ListsStory>(stage); }

}  // namespace xics::test
