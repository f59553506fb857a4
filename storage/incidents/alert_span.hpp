#pragma once

#include <span>

#include "storage/incidents/incidents.hpp"

// When an alert was issued, and which closing of an incident ended it. Both follow from the revisions alone, so they
// hold for an alert from any box or release, in whatever order things arrive. See docs/field/alerts.md.
namespace xics {

// `revisions` are all of one alert's.
Stamp issue_time_of(std::span<const Revision> revisions);

// Call it in the transaction that creates an alert. It notes the closings that came first, where times cannot tell.
void note_earlier_closings(Transaction& transaction, const LayerKey& layer, Uuid alert, const Actor& actor, Stamp now);

class AlertEndings {
 public:
  AlertEndings(Reader& reader, Mode mode);

  // The closed incident that took this alert with it, or null. In doubt the alert stays in force.
  [[nodiscard]] const Incident* ending(const Feature& alert, std::span<const Revision> revisions) const;

 private:
  struct Closed {
    Incident incident;
    Holdings held;
  };
  std::vector<Closed> closed_;
  Stamp open_since_ = latest_stamp;
};

}  // namespace xics
