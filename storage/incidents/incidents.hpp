#pragma once

#include "storage/edit/cells.hpp"

// Incidents, as docs/command-post/incidents.md describes them: features of the layer `incident`.
namespace xics {

namespace incident_cell {
// Marks, as in marks.hpp.
constexpr std::string_view held_at_opening = "_held:opened";
constexpr std::string_view held_at_closing = "_held:closed";
// Followed by the process that wrote a reset, and holding its revisions' time. Two posts may each have made one.
constexpr std::string_view reset_prefix = "_reset:";
// Followed by a node, and holding the time of its last edit before it heard of the reset.
constexpr std::string_view unaware_prefix = "_unaware:";
// Each is followed by a node, and holds a mark of what that node had written beyond the two above when it heard of the
// opening, or of the reset. A node writes one only where clocks could not tell.
constexpr std::string_view before_opening_prefix = "_before:";
constexpr std::string_view before_reset_prefix = "_heard:";
// The opening node doubted its time.
constexpr std::string_view doubted_clock = "_clock:doubted";
// Followed by LAYER or LAYER/UUID.
constexpr std::string_view exception_prefix = "_except:";
}  // namespace incident_cell

struct Incident {
  Mode mode;
  Feature record;
  std::string name;
  Stamp opened = 0;
  std::optional<Stamp> closed{};
  // Set while its reset stands.
  std::optional<Stamp> reset_to{};
  // Other records that are this same incident, opened under the same name on other boxes.
  std::vector<Uuid> namesakes{};

  // Whether a reset to this time is one to the opening, whose time may have been corrected since it was written down.
  [[nodiscard]] bool opens_at(Stamp time) const {
    return time == opened || time == parse_rfc3339(record.text("opened_at"));
  }
  [[nodiscard]] Uuid id() const { return record.id; }
};

// Oldest first, without those that were merged into another.
std::vector<Incident> incidents_of(Reader& reader, Mode mode);
// More than one when posts opened them apart under different names.
std::vector<Incident> open_incidents(Reader& reader, Mode mode);
// Throws Errc::not_found.
Incident find_incident(Reader& reader, Mode mode, Uuid id);
// The one that is open, or with `at` was open then.
std::optional<Incident> incident_at(Reader& reader, Mode mode, std::optional<Stamp> at = {});

// `held` is all that the node holds. Throws Errc::conflict if one is open.
Uuid open_incident(Transaction& transaction, Mode mode, const std::string& name, const Actor& actor,
                   const Holdings& held);
// Merges every other open incident into this one, which takes the earliest opening.
void keep_incident(Transaction& transaction, const Incident& incident, const Actor& actor);
void reopen_incident(Transaction& transaction, const Incident& incident, const Actor& actor);
// Writes these cells of its record.
void change_incident(Transaction& transaction, const Incident& incident, const Actor& actor, Values values);

}  // namespace xics
