#pragma once

#include "storage/incidents/incidents.hpp"

namespace xics {

// The map as it stood at an incident's opening, or at another time. It goes by what boxes held and had heard wherever
// that is known, and by clocks only where those can be believed.
class Past {
 public:
  // `now` is the time of the reset.
  Past(const Incident& incident, Stamp time, Stamp now);

  // A revision is `unknown` when neither tells on which side of that time it was made.
  enum class Side { before, after, unknown };
  [[nodiscard]] Side side_of(const Revision& revision) const;

  enum class Unknown : bool { left_out, kept };
  [[nodiscard]] Feature of(std::vector<Revision> revisions, Unknown unknown) const;

  // Spares decoding the history of reference data that nobody has touched.
  [[nodiscard]] bool is_unchanged(Reader& reader, const LayerKey& layer, const Feature& feature) const;
  [[nodiscard]] const Holdings& held_at_opening() const { return held_; }

 private:
  [[nodiscard]] Side side_of_opening(const Revision& revision) const;

  Stamp time_;
  Stamp opened_;
  bool is_opening_;
  bool opening_is_doubted_;
  Holdings held_;
  std::map<NodeId, Holdings> before_hearing_;
};

}  // namespace xics
