#include "daemon/work/tasks.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>
#include <set>

#include "daemon/work/ownership.hpp"
#include "daemon/work/task_progress.hpp"
#include "storage/base/embedded.hpp"
#include "storage/base/error.hpp"
#include "storage/base/json.hpp"
#include "storage/base/text.hpp"
#include "storage/db/sight.hpp"

namespace xics {

EmbeddedFiles task_kind_files();

namespace {

std::optional<TaskSubject> parse_subject(std::string_view about) {
  const std::size_t slash = about.find('/');
  if (slash == std::string_view::npos || !is_layer_id(about.substr(0, slash))) return std::nullopt;
  const auto id = Uuid::parse(about.substr(slash + 1));
  if (!id) return std::nullopt;
  return TaskSubject{std::string{about.substr(0, slash)}, *id};
}

const Json& task_kinds() {
  static const Json data = parse_json(task_kind_files()[0].bytes, "task_kinds.json");
  return data["kinds"];
}

// A subject is done only once no unit is left on it.
TaskProgress progress_with(const Feature& task, const TaskSubject& subject, std::vector<Feature> tasks) {
  if (subject_following(task) == subject) tasks.push_back(task);
  TaskProgress open;
  TaskProgress done;
  for (const Feature& each : tasks) {
    const TaskStage stage = stage_of_task(each);
    if (stage == TaskStage::free) continue;
    TaskProgress& progress = stage == TaskStage::done ? done : open;
    progress.stage = std::max(progress.stage, stage);
    progress.units.insert(each.text("unit"));
  }
  return open.units.empty() ? done : open;
}

// What was done before this task was issued is an earlier round, and says nothing of this one.
std::vector<Feature> tasks_beside(Reader& reader, const LayerKey& layer, const Feature& task,
                                  const TaskSubject& subject) {
  const Stamp issued = parse_rfc3339(task.text("issued")).value_or(latest_stamp);
  std::vector<Feature> others;
  reader.scan(layer, {}, [&](Feature&& other) {
    const bool earlier = stage_of_task(other) == TaskStage::done && other.find("status")->made() <= issued;
    if (other.id != task.id && !earlier && subject_following(other) == subject) others.push_back(std::move(other));
    return true;
  });
  return others;
}

// An answer that comes late must not undo what a person has entered since. So a status moves forward, or back only from
// where the tasks themselves had put it.
std::optional<std::string> followed_status(const Json& rule, const std::string& current, TaskStage before,
                                           TaskStage after, bool is_new) {
  const auto stages = rule["stages"].get<std::vector<std::string>>();
  const std::string& target = stages[static_cast<std::size_t>(after)];
  const bool forward = (is_new || after > before) && rank_of_status(rule, target) > rank_of_status(rule, current);
  const bool back = after < before && current == stages[static_cast<std::size_t>(before)];
  const bool reopened = is_new && rule.value("reopens", false) && current == stages.back();
  if (target == current || !(forward || back || reopened)) return std::nullopt;
  return target;
}

void follow_task(Transaction& transaction, const Edit& cause, const Feature& earlier, const Feature& task,
                 const TaskSubject& subject) {
  const LayerKey key{cause.layer.mode, subject.layer};
  const auto feature = transaction.find(key, subject.id);
  if (!feature || feature->deleted()) return;
  const std::vector<Feature> others = tasks_beside(transaction, cause.layer, task, subject);
  const TaskProgress before = progress_with(earlier, subject, others);
  const TaskProgress after = progress_with(task, subject, others);
  Edit edit{key, subject.id, cause.actor};
  edit.base.emplace();
  Slot slot = transaction.open(key, subject.id);
  if (const auto status =
          followed_status(*subject.rule, feature->text("status"), before.stage, after.stage, earlier.cells.empty())) {
    edit.values.emplace_back("status", *status);
    // Only the value that shows is replaced, however many boxes wrote it. A rival stays for a person to judge.
    for (const Version version : standing_versions(transaction, slot, "status"))
      if (version == Version::of("status", feature->value("status"), version.stamp))
        (*edit.base)["status"].push_back(version);
  }
  const Layer& layer = transaction.catalogue().get(subject.layer);
  const bool may_clear = feature->text("unit") == before.unit_names();
  const Cell* unit = feature->find("unit");
  const bool outdated = after.units != before.units || (unit != nullptr && unit->contested);
  if (layer.field("unit") != nullptr && outdated && (!after.units.empty() || may_clear)) {
    edit.values.emplace_back("unit", after.units.empty() ? Value{} : Value{after.unit_names()});
    if (layer.field("agency") != nullptr)
      edit.values.emplace_back("agency", agency_of_units(transaction, key.mode, after.units));
    for (const char* name : {"unit", "agency"}) (*edit.base)[name] = standing_versions(transaction, slot, name);
  }
  if (!edit.values.empty()) patch_feature(transaction, std::move(edit));
}

bool ends_tasks(const std::string& layer, const std::string& status) {
  return std::ranges::any_of(task_kinds(), [&](const Json& kind) {
    const Json* subjects = member(kind, "subjects");
    const Json* rule = subjects != nullptr ? member(*subjects, layer) : nullptr;
    return rule != nullptr && std::ranges::count(rule->value("ends", std::vector<std::string>{}), status) > 0;
  });
}

// A unit that has not begun is on its way, and only a withdrawal interrupts it. A task that was issued after the edit
// was made is a new round.
void end_tasks(Transaction& transaction, const User& user, const Edit& cause, const std::string& status) {
  const LayerKey layer{cause.layer.mode, std::string{task_layer}};
  std::vector<Edit> edits;
  transaction.scan(layer, {}, [&](Feature&& task) {
    const auto subject = subject_following(task);
    const TaskStage stage = stage_of_task(task);
    if (!subject || subject->layer != cause.layer.id || subject->id != cause.feature) return true;
    if (stage == TaskStage::free || stage == TaskStage::done) return true;
    if (parse_rfc3339(task.text("issued")).value_or(earliest_stamp) > cause.stamp()) return true;
    const bool did_it = status == (*subject->rule)["stages"].back().get<std::string>() &&
                        (stage == TaskStage::working || task.text("unit") == unit_of(user));
    // Just before, so that settle_tasks takes the subject's status for a person's, and for the last word.
    Edit edit{layer, task.id, {cause.actor.author, cause.actor.now - 1}};
    edit.values.emplace_back("status", std::string{did_it ? "完了" : "取消"});
    edits.push_back(std::move(edit));
    return true;
  });
  for (Edit& edit : edits) patch_feature(transaction, std::move(edit));
}

// What is stored comes first, so that sending the same request again changes nothing.
void sign_task(const Feature& stored, const User& user, Edit& edit) {
  std::erase_if(edit.values, [](const auto& entry) { return entry.first == "account" || entry.first == "issued"; });
  if (edit.base) return;
  const bool is_new = stored.cells.empty();
  edit.values.emplace_back("account", is_new ? Value{unit_of(user)} : stored.value("account"));
  edit.values.emplace_back("issued", is_new ? Value{format_stamp(edit.actor.now)} : stored.value("issued"));
}

}  // namespace

std::optional<TaskSubject> subject_following(const Feature& task) {
  auto subject = parse_subject(task.text("about"));
  if (!subject || task.deleted() || task.text("unit").empty()) return std::nullopt;
  for (const Json& kind : task_kinds()) {
    const Json* subjects = member(kind, "subjects");
    subject->rule = subjects != nullptr ? member(*subjects, subject->layer) : nullptr;
    if (subject->rule != nullptr &&
        (task.text("kind").empty() || task.text("kind") == text_or_empty(kind["title"], "ja")))
      return subject->rule->contains("stages") ? subject : std::nullopt;
  }
  return std::nullopt;
}

TaskStage stage_of_task(const Feature& task) {
  const std::string status = task.text("status");
  if (status == "辞退" || status == "取消") return TaskStage::free;
  if (status == "完了") return TaskStage::done;
  return status == "対応中" ? TaskStage::working : TaskStage::assigned;
}

std::ptrdiff_t rank_of_status(const Json& rule, const std::string& status) {
  const auto stages = rule["stages"].get<std::vector<std::string>>();
  if (status.empty() || std::ranges::count(rule.value("also_from", std::vector<std::string>{}), status) > 0) return 0;
  return std::ranges::find(stages, status) - stages.begin();
}

Value agency_of_units(Reader& reader, Mode mode, const std::set<std::string>& units) {
  std::set<std::string> agencies;
  reader.scan({mode, std::string{position_layer}}, {}, [&](Feature&& device) {
    if (units.contains(device.text("account")) && !device.text("agency").empty())
      agencies.insert(device.text("agency"));
    return true;
  });
  return agencies.size() == 1 ? Value{*agencies.begin()} : Value{};
}

Feature edit_task(Transaction& transaction, const User& user, Edit edit,
                  const std::function<Feature(Transaction&, Edit)>& apply) {
  for (const auto& [name, value] : edit.values)
    if (name == "about" && !value.is_null() && (value.text() == nullptr || !parse_subject(*value.text())))
      throw Error{Errc::invalid, "about must name a feature, as LAYER/UUID", "about"};
  const Feature earlier = transaction.find(edit.layer, edit.feature).value_or(Feature{});
  if (!edit.values.empty()) sign_task(earlier, user, edit);
  Feature task = apply(transaction, edit);
  const auto left = subject_following(earlier);
  const auto present = subject_following(task);
  // Only someone who may edit the subject can make it follow a task. It then follows whoever answers.
  if (present && left != present) check_may_write(transaction.catalogue(), {edit.layer.mode, present->layer});
  const ActingFor the_node{nullptr};
  if (left && left != present) follow_task(transaction, edit, earlier, task, *left);
  if (present) follow_task(transaction, edit, earlier, task, *present);
  return task;
}

Feature edit_subject(Transaction& transaction, const User& user, Edit edit,
                     const std::function<Feature(Transaction&, Edit)>& apply) {
  const bool finishes = std::ranges::any_of(edit.values, [&](const auto& entry) {
    return entry.first == "status" && entry.second.text() != nullptr && ends_tasks(edit.layer.id, *entry.second.text());
  });
  if (!finishes) return apply(transaction, std::move(edit));
  const Feature earlier = transaction.find(edit.layer, edit.feature).value_or(Feature{});
  Feature feature = apply(transaction, edit);
  const Cell* was = earlier.find("status");
  const Cell* status = feature.find("status");
  // No unit is called back on a status that is disputed.
  const bool is_settled = status != nullptr && !status->contested && (was == nullptr || *was != *status);
  if (is_settled && !earlier.cells.empty() && ends_tasks(edit.layer.id, feature.text("status"))) {
    const ActingFor the_node{nullptr};
    end_tasks(transaction, user, edit, feature.text("status"));
  }
  return feature;
}

void note_unit_of_device(Transaction& transaction, Mode mode, Uuid device, const User& user, const Actor& actor) {
  Slot slot = transaction.open({mode, std::string{position_layer}}, device);
  const Cell* position = slot.feature().find(cell::geometry);
  const bool is_latest = position != nullptr && position->made() <= actor.now;
  if (is_latest && slot.feature().text("account") != user.account)
    write_cells(transaction, slot, actor, {{"account", user.account}}, Conflicts::none);
}

}  // namespace xics
