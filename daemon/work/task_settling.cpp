#include "daemon/work/task_settling.hpp"

#include <algorithm>
#include <map>
#include <nlohmann/json.hpp>
#include <set>
#include <utility>
#include <vector>

#include "daemon/work/task_progress.hpp"
#include "daemon/work/tasks.hpp"
#include "storage/edit/cells.hpp"
#include "storage/model/merge.hpp"

namespace xics {
namespace {

using CellHeads = std::vector<Merge::Head>;
// When each answer was given, and by whom. The edit that made the subject follow it has the same two.
using TaskWords = std::set<std::pair<Stamp, std::string>>;

struct TaskedSubject {
  TaskSubject subject;
  std::vector<Feature> tasks;
};

struct TaskVerdict {
  TaskProgress progress;
  // When the last task reached that stage.
  Stamp since = earliest_stamp;
};

CellHeads heads_of_cell(const Merge& merge, std::string_view name) {
  const auto found = merge.heads().find(name);
  return found == merge.heads().end() ? CellHeads{} : found->second;
}

bool head_says(const Merge::Head& head, const std::string& text) {
  return head.write->value.text() != nullptr ? *head.write->value.text() == text : text.empty();
}

bool is_settlement(const Merge::Head& head) { return head.write->automatic && head.revision->vouched; }

// Work that is done stays done. An acceptance or a withdrawal that had not seen it is only older news.
std::optional<Revision> completion_restated(const std::vector<Revision>& revisions) {
  const Merge merge{revisions};
  const CellHeads heads = heads_of_cell(merge, "status");
  const auto done = std::ranges::find_if(heads, [](const Merge::Head& head) { return head_says(head, "完了"); });
  const auto is_outdated = [](const Merge::Head& head) { return head_says(head, "受諾") || head_says(head, "取消"); };
  if (done == heads.end() || std::ranges::none_of(heads, is_outdated)) return std::nullopt;
  Revision draft = restatement(*done->revision, *done->write, done->made, heads);
  for (const Merge::Head& head : heads)
    if (is_outdated(head)) draft.cells[0].replaces.push_back(head.names[0]);
  return draft;
}

Stamp issue_time(const Feature& task) { return parse_rfc3339(task.text("issued")).value_or(earliest_stamp); }

TaskVerdict verdict_of(const std::vector<Feature>& tasks) {
  Stamp last_issued = earliest_stamp;
  for (const Feature& task : tasks) last_issued = std::max(last_issued, issue_time(task));
  TaskVerdict open;
  TaskVerdict done;
  for (const Feature& task : tasks) {
    const TaskStage stage = stage_of_task(task);
    if (stage == TaskStage::free) continue;
    const Stamp reached = stage == TaskStage::assigned ? issue_time(task) : task.find("status")->made();
    // What was done before the last task was issued is an earlier round.
    if (stage == TaskStage::done && reached <= last_issued && issue_time(task) < last_issued) continue;
    TaskVerdict& verdict = stage == TaskStage::done ? done : open;
    verdict.progress.units.insert(task.text("unit"));
    if (stage < verdict.progress.stage) continue;
    verdict.since = stage > verdict.progress.stage ? reached : std::max(verdict.since, reached);
    verdict.progress.stage = stage;
  }
  return open.progress.units.empty() ? done : open;
}

// A unit that the subject names, and that has no task here, may have one on the way.
bool names_other_units(const Feature& feature, const std::vector<Feature>& tasks) {
  const std::string named = feature.text("unit");
  std::set<std::string> known;
  for (const Feature& task : tasks)
    if (("、" + named + "、").find("、" + task.text("unit") + "、") != std::string::npos)
      known.insert(task.text("unit"));
  return TaskProgress{TaskStage::free, known}.unit_names().size() < named.size();
}

class SubjectSettler {
 public:
  SubjectSettler(Reader& reader, Mode mode, const TaskedSubject& tasked)
      : reader_{reader},
        key_{mode, tasked.subject.layer},
        tasked_{tasked},
        rule_{*tasked.subject.rule},
        verdict_{verdict_of(tasked.tasks)},
        status_{rule_["stages"][static_cast<std::size_t>(verdict_.progress.stage)].get<std::string>()} {}

  std::optional<Revision> next_draft() {
    const auto feature = reader_.find(key_, tasked_.subject.id);
    const Layer* layer = reader_.catalogue().find(key_.id);
    if (!feature || feature->deleted() || layer == nullptr) return std::nullopt;
    const bool has_unit = layer->field("unit") != nullptr;
    const std::string units = verdict_.progress.unit_names();
    const auto is_in_line = [&](std::string_view name, const std::string& text) {
      const Cell* cell = feature->find(name);
      return feature->text(name) == text && (cell == nullptr || !cell->contested);
    };
    if (is_in_line("status", status_) && (!has_unit || is_in_line("unit", units))) return std::nullopt;

    read_words();
    if (words_.empty()) return std::nullopt;
    const std::vector<Revision> revisions = reader_.revisions(key_, feature->id);
    const Merge merge{revisions};
    const CellHeads statuses = heads_of_cell(merge, "status");
    const CellHeads named = heads_of_cell(merge, "unit");
    if (auto draft = person_restated(statuses)) return draft;
    if (auto draft = person_restated(named)) return draft;
    const auto& [time, author] = *words_.rbegin();
    // The box that wrote it had answers which are still on their way here.
    const auto is_ahead = [last = time](const Merge::Head& head) {
      return is_settlement(head) && head.revision->time > last;
    };
    if (std::ranges::any_of(statuses, is_ahead) || std::ranges::any_of(named, is_ahead)) return std::nullopt;
    if (verdict_.progress.stage == TaskStage::done && names_other_units(*feature, tasked_.tasks)) return std::nullopt;

    Revision draft{.time = time, .author = author, .vouched = true};
    const auto write = [&](const char* name, Value value) {
      draft.cells.push_back(replacing(name, std::move(value), draft.time, merge.versions(name)));
      draft.cells.back().automatic = true;
    };
    const bool moves = status_moves(statuses);
    if (moves) write("status", Value{status_});
    // Of a finished subject, the box that finished it knew best who had done the work.
    const bool is_finished = !moves && !is_under_way() && feature->text("status") == last_status();
    const std::string kept = feature->text("unit");
    const bool is_free = !moves && !is_under_way() && feature->text("status") == first_status();
    const std::string right = is_free ? "" : units;
    if (has_unit && all_follow_tasks(named) && !(is_finished && all_say(named, kept)) &&
        (kept != right || !all_say(named, right))) {
      write("unit", right.empty() ? Value{} : Value{right});
      if (layer->field("agency") != nullptr)
        write("agency", right.empty() ? Value{} : agency_of_units(reader_, key_.mode, verdict_.progress.units));
    }
    if (draft.cells.empty()) return std::nullopt;
    draft.sort_cells();
    return draft;
  }

 private:
  void read_words() {
    for (const Feature& task : tasked_.tasks)
      for (const Revision& revision : reader_.revisions({key_.mode, std::string{task_layer}}, task.id))
        if (revision.find("status") != nullptr || revision.find("unit") != nullptr)
          words_.emplace(revision.time, revision.author);
  }

  [[nodiscard]] std::string first_status() const { return rule_["stages"].front().get<std::string>(); }
  [[nodiscard]] std::string last_status() const { return rule_["stages"].back().get<std::string>(); }
  [[nodiscard]] bool is_under_way() const {
    return verdict_.progress.stage == TaskStage::assigned || verdict_.progress.stage == TaskStage::working;
  }
  [[nodiscard]] bool follows_tasks(const Merge::Head& head) const {
    return is_settlement(head) ||
           (head.revision->origin == Origin::edit && words_.contains({head.revision->time, head.revision->author}));
  }
  [[nodiscard]] bool all_follow_tasks(const CellHeads& heads) const {
    return std::ranges::all_of(heads, [&](const Merge::Head& head) { return follows_tasks(head); });
  }
  static bool all_say(const CellHeads& heads, const std::string& text) {
    return std::ranges::all_of(heads, [&](const Merge::Head& head) { return head_says(head, text); });
  }

  // A settlement gives way to a person's edit that it had not seen.
  [[nodiscard]] std::optional<Revision> person_restated(const CellHeads& heads) const {
    const auto person = std::ranges::find_if(heads, [&](const Merge::Head& head) { return !follows_tasks(head); });
    if (person == heads.end() || !is_settlement(heads[0]) || person->write->value.same_as(heads[0].write->value))
      return std::nullopt;
    Revision draft = restatement(*person->revision, *person->write, person->made, heads);
    for (const Merge::Head& head : heads)
      if (is_settlement(head)) draft.cells[0].replaces.push_back(head.names[0]);
    return draft;
  }

  [[nodiscard]] bool status_moves(const CellHeads& heads) const {
    if (heads.empty()) return rank_of_status(rule_, status_) > 0;
    if (all_say(heads, status_)) return false;
    const auto is_last = [&](const Merge::Head& head) {
      return head_says(head, last_status()) && !is_settlement(head);
    };
    if (status_ != last_status() && !rule_.value("reopens", false) && std::ranges::any_of(heads, is_last)) return false;
    if (all_follow_tasks(heads)) return !is_ended_either_way(heads);
    // A person's status only moves forward, and only for what a unit did after it.
    return std::ranges::all_of(heads, [&](const Merge::Head& head) {
      const std::string* text = head.write->value.text();
      return follows_tasks(head) || (head.made < verdict_.since && rank_of_status(rule_, text != nullptr ? *text : "") <
                                                                       rank_of_status(rule_, status_));
    });
  }

  // Where one unit finished and another gave up, clocks alone would say which came last. A box that saw it knows.
  [[nodiscard]] bool is_ended_either_way(const CellHeads& heads) const {
    const auto any_at = [&](TaskStage stage) {
      return std::ranges::any_of(tasked_.tasks, [&](const Feature& task) { return stage_of_task(task) == stage; });
    };
    return !is_under_way() && any_at(TaskStage::done) && any_at(TaskStage::free) &&
           std::ranges::none_of(heads, is_settlement) &&
           (all_say(heads, first_status()) || all_say(heads, last_status()));
  }

  Reader& reader_;
  LayerKey key_;
  const TaskedSubject& tasked_;
  const Json& rule_;
  TaskVerdict verdict_;
  std::string status_;
  TaskWords words_;
};

struct TaskSettlement {
  LayerKey layer;
  Uuid id;
  Revision draft;
};

// Tasks come first, since their subjects go by them.
std::vector<TaskSettlement> task_settlements(Reader& reader, Mode mode) {
  const LayerKey layer{mode, std::string{task_layer}};
  std::vector<Uuid> contested;
  std::map<std::pair<std::string, Uuid>, TaskedSubject> subjects;
  reader.scan(layer, {}, [&](Feature&& task) {
    if (const Cell* status = task.find("status"); status != nullptr && status->contested) contested.push_back(task.id);
    if (const auto subject = subject_following(task)) {
      TaskedSubject& tasked = subjects[{subject->layer, subject->id}];
      tasked.subject = *subject;
      tasked.tasks.push_back(std::move(task));
    }
    return true;
  });
  std::vector<TaskSettlement> due;
  for (const Uuid id : contested)
    if (auto draft = completion_restated(reader.revisions(layer, id))) due.push_back({layer, id, std::move(*draft)});
  if (!due.empty()) return due;
  for (const auto& [key, tasked] : subjects)
    if (auto draft = SubjectSettler{reader, mode, tasked}.next_draft())
      due.push_back({{mode, key.first}, key.second, std::move(*draft)});
  return due;
}

}  // namespace

void settle_tasks(Store& store) {
  // The tasks, a person's status, a person's unit, and then the subject.
  constexpr int most_rounds = 4;
  for (const Mode mode : {Mode::live, Mode::drill})
    for (int round = 0; round < most_rounds; ++round) {
      if (Snapshot snapshot = store.read(); task_settlements(snapshot, mode).empty()) break;
      store.write([&](Transaction& transaction) {
        for (TaskSettlement& each : task_settlements(transaction, mode)) {
          Slot slot = transaction.open(each.layer, each.id);
          transaction.record(slot, std::move(each.draft));
        }
      });
    }
}

}  // namespace xics
