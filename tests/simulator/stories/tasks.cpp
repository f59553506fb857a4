#include "daemon/work/tasks.hpp"

#include <algorithm>
#include <set>

#include "daemon/node/node.hpp"
#include "daemon/work/search_marks.hpp"
#include "daemon/work/task_settling.hpp"
#include "storage/base/text.hpp"
#include "tests/simulator/stories/desk.hpp"
#include "tests/simulator/stories/stories.hpp"

namespace xics::test {
namespace {

const LayerKey live_tasks{Mode::live, "task"};
const LayerKey live_search_areas{Mode::live, "search_area"};

// Every box assigns cases, answers tasks and marks search areas, under any clock.
class TasksStory final : public Story {
 public:
  using Story::Story;

  void add_box(const std::string& name, const SyncSettings& settings) override {
    constexpr std::array<Stamp, 4> skews{0, 0, -hour_ms, day_ms};
    world_.add_whole(name, settings, random_.pick(skews));
  }

  void act(SimNode& node) override {
    const std::size_t roll = random_.below(100);
    if (roll < 25) return assign(node);
    if (roll < 60) return answer(node);
    mark(node);
  }

  // The boxes are in step, and the units report what is left as done.
  void finish() override {
    SimNode& post = world_.nodes[0];
    check_cases(post);
    for (const auto& [id, task] : features_on(post, live_tasks))
      if (is_open(task)) set_status(post, task, "完了");
  }

  void check(SimNode& node) override {
    const auto tasks = features_on(node, live_tasks);
    for (const auto& [id, unit] : issued_)
      require(tasks.contains(id) && tasks.at(id).text("unit") == unit, node, "a task is lost, or has changed its unit");
    for (const auto& [area, marks] : marks_) check_area(node, area, marks);
    check_cases(node);
    const Holdings held = node.holdings();
    settle_tasks(node.whole->store);
    require(node.holdings().minus(held).empty(), node, "cases that are in line were written again");
  }

 private:
  struct Mark {
    std::string status;
    IdSet written;
    Holdings seen;
    Stamp stamp = 0;
  };

  static bool is_open(const Feature& task) {
    return !std::set<std::string>{"完了", "辞退", "取消"}.contains(task.text("status"));
  }

  // Few, so that boxes that are apart meet on the same ones.
  Uuid pick_or_add(SimNode& node, const LayerKey& layer, Values values) {
    const auto features = features_on(node, layer);
    if (features.empty() || (features.size() < 3 && random_.percent(30)))
      return world_.at(node).create(layer, std::move(values));
    return std::next(features.begin(), static_cast<std::ptrdiff_t>(random_.below(features.size())))->first;
  }

  template <typename Apply>
  Feature write_task(SimNode& node, Uuid id, Values values, Apply apply) {
    const auto job = [&](Transaction& transaction, const Edit& edit) {
      return edit_task(transaction, User::administrator(), edit, apply);
    };
    TestBox& box = world_.at(node);
    stage_.tally.count("edits of tasks");
    return box.write(job, box.edit(live_tasks, id, std::move(values)));
  }

  // The units that are on the case, by the tasks that this box holds.
  static std::set<std::string> units_on(SimNode& node, const std::string& about) {
    std::set<std::string> units;
    for (const auto& [id, task] : features_on(node, live_tasks))
      if (task.text("about") == about && is_open(task)) units.insert(task.text("unit"));
    return units;
  }

  // Nobody sets a case's status by hand here, so its tasks alone decide.
  static void check_cases(SimNode& node) {
    for (const auto& [id, shown] : features_on(node, rescues)) {
      const std::string about = "search_rescue/" + id.text();
      std::set<std::string> answers;
      for (const auto& [task_id, task] : features_on(node, live_tasks))
        if (task.text("about") == about) answers.insert(task.text("status"));
      if (answers.empty()) continue;
      const std::set<std::string> units = units_on(node, about);
      std::set<std::string> right;
      if (!units.empty()) right.insert(answers.contains("対応中") ? "活動中" : "未対応(割当済)");
      if (units.empty() && answers.contains("完了")) right.insert("活動完了");
      if (units.empty() && (answers.contains("辞退") || answers.contains("取消"))) right.insert("未対応(未割当)");
      require(right.contains(shown.text("status")), node, "a case does not follow its tasks{}",
              writes_of(node.box, rescues, id, "status"));
      if (shown.text("status") != "活動完了")
        require(shown.text("unit") == joined(std::vector<std::string>{units.begin(), units.end()}, "、"), node,
                "a case does not name the units that are on it{}", writes_of(node.box, rescues, id, "unit"));
    }
  }

  void assign(SimNode& node) {
    const Uuid subject = pick_or_add(node, rescues, rescue_case());
    const std::string unit = fmt::format("<隊{}>", issued_.size());
    const std::string about = "search_rescue/" + subject.text();
    const Uuid id = Uuid::derived("task", unit);
    write_task(node, id, {{"unit", unit}, {"about", about}}, &create_feature);
    issued_.emplace(id, unit);
    const Feature shown = node.box.feature(rescues, subject);
    require(shown.text("status") != "活動完了", node, "a case with a new task shows as finished");
    for (const std::string& each : units_on(node, about))
      require(mentions(shown.text("unit"), each), node, "a case does not name {}, who is on it", each);
  }

  void answer(SimNode& node) {
    std::vector<Feature> open;
    for (const auto& [id, task] : features_on(node, live_tasks))
      if (is_open(task)) open.push_back(task);
    constexpr std::array<const char*, 5> answers{"受諾", "対応中", "完了", "辞退", "取消"};
    if (!open.empty()) set_status(node, random_.pick(open), random_.pick(answers));
  }

  void set_status(SimNode& node, const Feature& task, const std::string& status) {
    const std::string about = task.text("about");
    const Uuid subject = Uuid::parse(about.substr(about.find('/') + 1)).value();
    const Feature before = node.box.feature(rescues, subject);
    write_task(node, task.id, {{"status", status}}, &patch_feature);
    // A task may come before its case.
    if (before.cells.empty()) return;
    const bool finished = node.box.feature(rescues, subject).text("status") == "活動完了";
    if (!units_on(node, about).empty())
      require(!finished || before.text("status") == "活動完了", node, "a case is finished while a unit is on it");
    else if (status == "完了")
      require(finished, node, "a case does not follow its last task");
  }

  void mark(SimNode& node) {
    const Uuid area = pick_or_add(node, live_search_areas, {{"name", "区画"}});
    constexpr std::array<const char*, 5> statuses{"未捜索", "捜索中", "捜索済", "捜索済", "要再捜索"};
    Mark made{random_.pick(statuses), {}, node.holdings()};
    made.written = written_by(node, [&] { world_.at(node).patch(live_search_areas, area, {{"status", made.status}}); });
    made.stamp = node.box.feature(live_search_areas, area).find("status")->stamp;
    if (!made.written.empty()) marks_[area].push_back(std::move(made));
    stage_.tally.count("marks on search areas");
  }

  // A mark stands unless someone who had seen it made another. Under a stamp that was pushed ahead, equal marks are
  // one.
  static void check_area(SimNode& node, Uuid area, const std::vector<Mark>& marks) {
    std::set<std::string> standing;
    std::set<std::pair<std::string, Stamp>> replaced;
    for (const Mark& mark : marks)
      for (const Mark& other : marks)
        if (other.seen.lacking(mark.written).empty()) replaced.emplace(mark.status, mark.stamp);
    for (const Mark& mark : marks)
      if (!replaced.contains({mark.status, mark.stamp})) standing.insert(mark.status);
    const std::string counted = counted_search_status(node.box.store().read().revisions(live_search_areas, area));
    require(standing.contains(counted), node, "an area counts as {}, which no standing mark says", counted);
    require((counted == "捜索済") == (standing.contains("捜索済") && !standing.contains("要再捜索")), node,
            "a mark that was made apart does not count{}", writes_of(node.box, live_search_areas, area, "status"));
  }

  std::map<Uuid, std::string> issued_;
  std::map<Uuid, std::vector<Mark>> marks_;
};

}  // namespace

std::unique_ptr<Story> story_of_tasks(Stage& stage) { return std::make_unique<TasksStory>(stage); }

}  // namespace xics::test
