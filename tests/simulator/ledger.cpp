#include "tests/simulator/ledger.hpp"

#include <algorithm>

#include "storage/base/error.hpp"
#include "tests/simulator/released/loading.hpp"

namespace xics::test {
namespace {

const std::array<LayerKey, 4> edited_layers{{rescues, parks, alerts, {Mode::drill, "search_rescue"}}};

std::vector<std::string> text_fields_of(const LayerKey& layer) {
  if (layer == alerts) return {"message"};
  return layer == parks ? std::vector<std::string>{"name", "note"}
                        : std::vector<std::string>{"address", "unit", "note"};
}

void expect(bool holds, TestBox& box, Uuid id, std::string_view what) {
  if (!holds) fail(Errc::damaged, "{}: feature {}: {}", box.identity.name(), id.text(), what);
}

}  // namespace

std::string writes_of(TestBox& box, const LayerKey& layer, Uuid id, std::string_view field) {
  std::string lines;
  for (const Revision& revision : box.store().read().revisions(layer, id)) {
    const CellWrite* write = revision.find(field);
    if (write == nullptr) continue;
    lines +=
        fmt::format("\n  {} by {}, origin {}{}{}, at {}, stamped {}, replacing", write->value.canonical(),
                    revision.writer->node_name, static_cast<int>(revision.origin), revision.vouched ? ", vouched" : "",
                    revision.doubted ? ", doubted" : "", revision.time - quake, write->stamp - quake);
    for (const Version version : write->replaces) lines += fmt::format(" {}", version.stamp - quake);
  }
  return lines + '\n';
}

Value Ledger::fresh_text() {
  // Now and then one too long for a single message on a slow link.
  const std::size_t padding = world_.random.percent(3) ? 12'000 : 0;
  return fmt::format("値{}{}", ++count_, to_hex(world_.random.bytes(padding)));
}

void Ledger::note(TestBox& box, const Subject& subject, const IdSet& seen, const Values& values,
                  std::optional<Blob> file) {
  const IdSet added = box.store().read().revision_ids(subject.layer, subject.id).minus(seen);
  expect(added.count() == 1, box, subject.id, "an edit did not make exactly one revision");
  const RevisionId revision{added.begin()->first, added.begin()->second.highest()};
  const Feature feature = box.feature(subject.layer, subject.id);
  for (const auto& [name, value] : values) {
    expect(feature.value(name) == value, box, subject.id, "an edit lost to a value that its node had seen");
    entries_.push_back({revision, subject, name, value, feature.find(name)->stamp, seen, file});
  }
}

Ledger::Subject Ledger::recent_subject() {
  if (subjects_.empty()) return {};
  return subjects_[subjects_.size() - 1 - world_.random.below(std::min<std::size_t>(subjects_.size(), 6))];
}

// A box that has lost a revision to rot may still have its values, under another id.
IdSet Ledger::seen_on(TestBox& box, const Subject& subject) const {
  IdSet seen;
  for (const Revision& revision : box.store().read().revisions(subject.layer, subject.id)) {
    seen.add(revision.id());
    for (const Entry& entry : entries_)
      if (const CellWrite* write = entry.subject == subject ? revision.find(entry.cell) : nullptr;
          write != nullptr && write->stamp == entry.stamp && write->value == entry.value)
        seen.add(entry.revision);
  }
  return seen;
}

void Ledger::edit_on_released(SimNode& node) {
  if (subjects_.empty()) return;
  const Subject subject = recent_subject();
  const std::vector<std::string> fields = text_fields_of(subject.layer);
  const std::string& field = world_.random.pick(fields);
  const Value value = fresh_text();
  const auto written = node.released->patch(fmt::format("{} {}", name_of(subject.layer.mode), subject.layer.id),
                                            subject.id.text(), field, value.canonical(), world_.true_time());
  world_.drain(node);
  if (!written) return;
  const IdSet seen = ids_from_wire(written->seen);
  ids_from_wire(written->held).minus(seen).for_each([&](RevisionId revision) {
    entries_.push_back({revision, subject, field, value, written->stamp, seen});
  });
}

void Ledger::random_edit(SimNode& node) {
  if (node.released) return edit_on_released(node);
  Random& random = world_.random;
  TestBox& box = world_.at(node);
  Subject subject = recent_subject();
  const Feature feature = box.feature(subject.layer, subject.id);
  if (feature.cells.empty() || random.percent(12)) {
    subject = {random.pick(edited_layers), random.value<Uuid>()};
    const Values values{{text_fields_of(subject.layer)[0], fresh_text()}};
    box.create(subject.layer, subject.layer.id == rescues.id ? rescue_case(values) : values, subject.id);
    subjects_.push_back(subject);
    return note(box, subject, {}, values);
  }

  const IdSet seen = seen_on(box, subject);
  const std::string deletion{cell::deleted};
  if (feature.deleted()) {
    if (random.percent(50)) return;
    box.undelete(subject.layer, subject.id);
    note(box, subject, seen, {{deletion, Value{}}});
  } else if (random.percent(10)) {
    box.remove(subject.layer, subject.id);
    note(box, subject, seen, {{deletion, format_time(box.now)}});
  } else if (random.percent(10)) {
    const std::string bytes = random.bytes(1 + random.below(20'000));
    const std::string thumbnail = random.bytes(random.percent(50) ? 500 : 0);
    const Attachment attachment =
        box.attach(subject.layer, subject.id, fmt::format("{}.jpg", ++count_), bytes, thumbnail);
    note(box, subject, seen, {{attachment.cell_name(), attachment.to_value()}}, attachment.original);
  } else {
    const std::vector<std::string> fields = text_fields_of(subject.layer);
    const std::string& field = random.pick(fields);
    Values values{{field, fresh_text()}};
    if (random.percent(25)) values.emplace_back(cell::geometry, point_at(140, static_cast<double>(++count_) / 1e5));
    box.patch(subject.layer, subject.id, values);
    note(box, subject, seen, values);
  }
}

void Ledger::forget_all_but(const Holdings& surviving) {
  std::erase_if(entries_, [&](const Entry& entry) { return !surviving.contains(entry.revision); });
  for (Entry& entry : entries_)
    if (!surviving.contains({entry.revision.writer.on(Track::originals), entry.revision.seq})) entry.file.reset();
}

void Ledger::check_cell(TestBox& box, const Subject& subject, const std::string& cell,
                        const std::vector<const Entry*>& writes) const {
  const Entry* winner = *std::max_element(writes.begin(), writes.end(), [](const Entry* a, const Entry* b) {
    return std::pair{a->stamp, a->value.canonical()} < std::pair{b->stamp, b->value.canonical()};
  });
  const Feature feature = box.feature(subject.layer, subject.id);
  // A box that lost a deletion to rot deletes the feature again, at a time that it must guess.
  expect(cell == cell::deleted ? feature.deleted() != winner->value.is_null() : feature.value(cell) == winner->value,
         box, subject.id, cell + " does not show the last write" + writes_of(box, subject.layer, subject.id, cell));
  if (feature.deleted() || cell == cell::deleted) return;

  const std::vector<Revision> revisions = box.store().read().revisions(subject.layer, subject.id);
  std::set<std::string> expected;
  for (const Entry* write : writes) {
    const auto saw_it = [&](const Entry* other) {
      // Perhaps only as the copy that a box made when it lost the original to rot.
      return std::ranges::any_of(revisions, [&](const Revision& each) {
        const CellWrite* copy = each.find(cell);
        return copy != nullptr && copy->stamp == write->stamp && copy->value == write->value &&
               other->seen.contains(each.id());
      });
    };
    if (write != winner && std::none_of(writes.begin(), writes.end(), saw_it))
      expected.insert(write->value.canonical());
  }
  std::set<std::string> listed;
  for (const Conflict& conflict : Merge{revisions}.conflicts())
    for (const Conflict::Side& side : conflict.losers)
      if (conflict.field == cell) listed.insert(side.value.canonical());
  expect(listed == expected, box, subject.id,
         fmt::format("{} lists {} losers, not {}{}", cell, listed.size(), expected.size(),
                     writes_of(box, subject.layer, subject.id, cell)));
}

void Ledger::check_deletion(TestBox& box, const Subject& subject, const std::vector<const Entry*>& writes) const {
  if (!box.feature(subject.layer, subject.id).deleted()) return;
  for (const Entry* write : writes) {
    const bool seen = std::any_of(writes.begin(), writes.end(), [&](const Entry* other) {
      return (other->cell == write->cell || (other->cell == cell::deleted && !other->value.is_null())) &&
             other->seen.contains(write->revision);
    });
    if (!seen && write->cell != cell::deleted)
      expect(!box.conflicts(subject.layer, subject.id).empty(), box, subject.id,
             "a deletion silently hides an edit" + writes_of(box, subject.layer, subject.id, write->cell) +
                 writes_of(box, subject.layer, subject.id, cell::deleted));
  }
}

void Ledger::check(TestBox& box) const {
  const Holdings holdings = box.store().holdings();
  std::map<Subject, std::vector<const Entry*>> by_subject;
  for (const Entry& entry : entries_) {
    expect(holdings.contains(entry.revision), box, entry.subject.id, "an acknowledged edit is missing");
    if (entry.file) {
      const BlobStore& blobs = box.store().blobs();
      expect(blobs.has(entry.file->sha256) && blob_of(File::open(blobs.path_of(entry.file->sha256))) == *entry.file,
             box, entry.subject.id, "an attachment's file is missing or wrong");
    }
    by_subject[entry.subject].push_back(&entry);
  }
  for (const auto& [subject, writes] : by_subject) {
    std::map<std::string, std::vector<const Entry*>> by_cell;
    for (const Entry* write : writes) by_cell[write->cell].push_back(write);
    for (const auto& [cell, of_cell] : by_cell) check_cell(box, subject, cell, of_cell);
    check_deletion(box, subject, writes);
  }
}

void check_nothing_is_missing_beneath(TestBox& box) {
  const std::vector<Revision> revisions = box.all_revisions();
  std::set<std::pair<Uuid, Version>> held;
  for (const Revision& revision : revisions)
    for (const CellWrite& write : revision.cells) held.emplace(revision.feature, write.version());
  for (const Revision& revision : revisions)
    for (const CellWrite& write : revision.cells)
      for (const Version version : write.replaces)
        expect(held.contains({revision.feature, version}), box, revision.feature,
               "it holds a revision without one that it replaced");
}

}  // namespace xics::test
