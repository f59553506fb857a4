#include "storage/incidents/past.hpp"

#include "storage/incidents/marks.hpp"
#include "storage/model/merge.hpp"

namespace xics {

Past::Past(const Incident& incident, Stamp time, Stamp now)
    : time_{time},
      opened_{incident.opened},
      is_opening_{incident.opens_at(time)},
      opening_is_doubted_{!incident.record.value(incident_cell::doubted_clock).is_null() ||
                          incident.opened > now + clock_tolerance},
      held_{read_mark(incident.record.value(incident_cell::held_at_opening))},
      before_hearing_{marks_by_node(incident.record, incident_cell::before_opening_prefix)} {}

Past::Side Past::side_of_opening(const Revision& revision) const {
  if (held_.contains(revision.id())) return Side::before;
  const auto own = before_hearing_.find(revision.writer->node);
  const bool has_mark = own != before_hearing_.end();
  // A corrected or restated revision is recorded long after it was made, and a file's date does not say when it was
  // imported.
  if ((has_mark && !own->second.contains(revision.id()) && !revision.vouched) || revision.origin == Origin::dated_file)
    return Side::after;
  if (has_mark && !own->second.contains(revision.id()) && (opening_is_doubted_ || revision.time > opened_))
    return Side::after;
  if (revision.doubted || opening_is_doubted_ || (has_mark && !revision.vouched && revision.time <= opened_))
    return Side::unknown;
  return revision.time <= opened_ ? Side::before : Side::after;
}

Past::Side Past::side_of(const Revision& revision) const {
  const Side side = side_of_opening(revision);
  if (is_opening_) return side;
  const Side by_clock = revision.time <= time_ ? Side::before : Side::after;
  if (time_ < opened_) return side == Side::after ? side : revision.doubted ? Side::unknown : by_clock;
  if (side == Side::before) return side;
  if (revision.origin == Origin::dated_file) return by_clock;
  return revision.doubted || (revision.time < opened_ && !opening_is_doubted_) ? Side::unknown : by_clock;
}

Feature Past::of(std::vector<Revision> revisions, Unknown unknown) const {
  std::erase_if(revisions, [&](const Revision& each) {
    const Side side = side_of(each);
    return side == Side::after || (side == Side::unknown && unknown == Unknown::left_out);
  });
  return Merge{revisions}.feature();
}

bool Past::is_unchanged(Reader& reader, const LayerKey& layer, const Feature& feature) const {
  return (is_opening_ || time_ > opened_ || feature.updated() <= time_) &&
         held_.lacking(reader.revision_ids(layer, feature.id)).empty();
}

}  // namespace xics
