#pragma once

#include <set>

#include "storage/incidents/incidents.hpp"
#include "storage/incidents/reversion.hpp"

// What it takes to put the map back.
namespace xics {

struct Reset {
  Stamp to = 0;
  // Each is LAYER or LAYER/UUID.
  std::set<std::string> exceptions{};

  [[nodiscard]] bool excepts(const LayerKey& layer, Uuid id) const;
};

using VisitReversion = std::function<void(const Reversion&)>;

// Visits every change that a reset to that time would make with no exceptions, layer by layer. `unjudged` may be empty,
// and is given what the reset leaves because it cannot tell when that was done. The result names the plan: it is
// another once anything in it has changed.
std::string plan_reset(Reader& reader, const Incident& incident, Stamp to, Stamp now, const VisitReversion& visit,
                       const VisitReversion& unjudged = {});

// The reset that a closed incident records.
Reset reset_of(const Incident& incident);

std::string reset_cell_of(WriterId writer);
// Tells the revisions that the standing resets of a mode wrote.
class ResetRevisions {
 public:
  ResetRevisions(Reader& reader, Mode mode);
  [[nodiscard]] bool has(const Revision& revision) const {
    return writes_.contains({reset_cell_of(revision.writer->id), revision.time});
  }
  [[nodiscard]] bool any() const { return !writes_.empty(); }
  [[nodiscard]] std::int64_t resets() const { return resets_; }

 private:
  std::set<std::pair<std::string, Stamp>> writes_;
  std::int64_t resets_ = 0;
};

}  // namespace xics
