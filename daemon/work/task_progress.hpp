#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "storage/base/json.hpp"
#include "storage/base/text.hpp"
#include "storage/db/transaction.hpp"

// What a subject's tasks say of it.
namespace xics {

// The order of "stages" in task_kinds.json.
enum class TaskStage : std::uint8_t { free, assigned, working, done };

struct TaskSubject {
  std::string layer;
  Uuid id;
  // How its status follows. Null where it does not.
  const Json* rule = nullptr;
  bool operator==(const TaskSubject&) const = default;
};

struct TaskProgress {
  TaskStage stage = TaskStage::free;
  std::set<std::string> units;

  [[nodiscard]] std::string unit_names() const {
    return joined(std::vector<std::string>{units.begin(), units.end()}, "、");
  }
};

// Empty unless the subject follows this task. A task that names no kind is of the first that is for its subject.
std::optional<TaskSubject> subject_following(const Feature& task);
TaskStage stage_of_task(const Feature& task);
// Its place among the rule's stages. One that tasks never move ranks above them all.
std::ptrdiff_t rank_of_status(const Json& rule, const std::string& status);
// As the units' devices last gave it. Null unless they are all of one.
Value agency_of_units(Reader& reader, Mode mode, const std::set<std::string>& units);

}  // namespace xics
