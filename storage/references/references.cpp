#include "storage/references/references.hpp"

#include <algorithm>
#include <mutex>
#include <set>
#include <tuple>

#include "storage/base/error.hpp"
#include "storage/base/text.hpp"
#include "storage/references/arrival.hpp"
#include "storage/references/shelf.hpp"

namespace xics {
namespace {

// No cell is an attachment's, so the first release passes the list on and fetches nothing.
constexpr std::string_view received_prefix = "_has:";
constexpr std::string_view asked_prefix = "_ask:";
constexpr std::string_view listed_state = "listed";
constexpr std::string_view replaced_state = "replaced";
constexpr std::string_view removed_state = "removed";

struct ListEntry {
  Reference reference;
  std::string state;
  // The cells that say that a box has it, or has asked for it.
  std::vector<std::string> marks;
};

std::string cell_of(std::string_view prefix, NodeId node) { return std::string{prefix} + to_hex(node); }

std::optional<ListEntry> list_entry_from(const Feature& feature, const ReferenceShelf& shelf) {
  const auto hash = hash_from_hex(feature.text("sha256"));
  const auto size = parse_integer(feature.value("size").canonical());
  const Cell* state = feature.find("state");
  if (!hash || !size || *size <= 0 || state == nullptr) return std::nullopt;
  Reference reference{{feature.text("kind"), feature.text("name"), feature.text("about")},
                      feature.id,
                      {*hash, static_cast<std::uint64_t>(*size)},
                      shelf.has(*hash) ? shelf.path_of(*hash) : Path{},
                      feature.text("box"),
                      feature.find("sha256")->made()};
  std::vector<std::string> marks;
  for (const Cell& each : feature.cells) {
    if (each.value.text() == nullptr) continue;
    if (each.name.starts_with(received_prefix) || each.name.starts_with(asked_prefix)) marks.push_back(each.name);
    if (each.name.starts_with(received_prefix)) reference.received_by.push_back(*each.value.text());
    if (each.name.starts_with(asked_prefix)) reference.asked_by.push_back(each.name.substr(asked_prefix.size()));
  }
  std::ranges::sort(reference.received_by);
  return ListEntry{std::move(reference), feature.text("state"), std::move(marks)};
}

std::vector<ListEntry> list_entries(Reader& reader, const Path& data_folder) {
  const ReferenceShelf shelf{data_folder};
  std::vector<ListEntry> entries;
  reader.scan(references_layer(), {}, [&](Feature&& feature) {
    if (auto entry = list_entry_from(feature, shelf)) entries.push_back(std::move(*entry));
    return true;
  });
  return entries;
}

bool have_one_name(const NewReference& a, const NewReference& b) { return a.kind == b.kind && a.name == b.name; }

// A box that hears of a new map over a link that will not carry it must not be left with none.
bool stands_in(const ListEntry& entry, const std::vector<ListEntry>& entries) {
  if (entry.state != replaced_state || !entry.reference.is_here()) return false;
  bool awaited = false;
  for (const ListEntry& other : entries) {
    if (other.state != listed_state || !have_one_name(other.reference, entry.reference)) continue;
    if (other.reference.is_here()) return false;
    awaited = true;
  }
  return awaited;
}

std::vector<Reference> references_in_use(const std::vector<ListEntry>& entries, std::string_view kind) {
  std::vector<Reference> found;
  for (const ListEntry& entry : entries)
    if ((kind.empty() || entry.reference.kind == kind) && (entry.state == listed_state || stands_in(entry, entries)))
      found.emplace_back(entry.reference).outdated = entry.state != listed_state;
  std::ranges::sort(found, [](const Reference& a, const Reference& b) {
    return std::tie(a.kind, a.name, a.outdated, b.added, a.id) < std::tie(b.kind, b.name, b.outdated, a.added, b.id);
  });
  return found;
}

void write_entry(Transaction& transaction, Uuid id, const Actor& actor, Values values) {
  Slot slot = transaction.open(references_layer(), id);
  write_cells(transaction, slot, actor, std::move(values), Conflicts::none);
}

Reference reference_with_id(Store& store, Uuid id) {
  for (Reference& each : list_references(store))
    if (each.id == id) return std::move(each);
  fail(Errc::not_found, "there is no reference file {}", id.text());
}

// Besides telling people, the commit is what tells this box's links and tablets.
void note_whether_here(Store& store, const Blob& blob, Stamp now, bool here) {
  store.write([&](Transaction& transaction) {
    for (const ListEntry& entry : list_entries(transaction, store.folder()))
      if (entry.state == listed_state && entry.reference.blob == blob)
        write_entry(transaction, entry.reference.id, {"", now},
                    {{cell_of(received_prefix, transaction.node()), here ? Value{transaction.node_name()} : Value{}}});
  });
}

void record_addition(Transaction& transaction, const Path& data_folder, const Actor& actor, const Reference& added) {
  const std::string received = cell_of(received_prefix, transaction.node());
  bool known = false;
  std::vector<std::string> lapsed;
  for (const auto& [other, state, marks] : list_entries(transaction, data_folder)) {
    // It was removed or replaced, so the boxes that had it have deleted it.
    if (other.id == added.id && state != listed_state) lapsed = marks;
    if (state != listed_state || !have_one_name(other, added)) continue;
    if (other.id != added.id) write_entry(transaction, other.id, actor, {{"state", replaced_state}});
    known = known || (other.id == added.id && other.about == added.about);
  }
  Values values;
  if (!known)
    values = {{"kind", added.kind},
              {"name", added.name},
              {"about", added.about},
              {"sha256", to_hex(view_of(added.blob.sha256))},
              {"size", static_cast<std::int64_t>(added.blob.size)},
              {"box", transaction.node_name()},
              {"state", listed_state}};
  if (!known || transaction.open(references_layer(), added.id).feature().text(received).empty())
    values.emplace_back(received, transaction.node_name());
  for (std::string& mark : lapsed)
    if (mark != received) values.emplace_back(std::move(mark), Value{});
  write_entry(transaction, added.id, actor, std::move(values));
}

}  // namespace

std::vector<Reference> list_references(Store& store, std::string_view kind) {
  Snapshot snapshot = store.read();
  return references_in_use(list_entries(snapshot, store.folder()), kind);
}

// A file that no entry names is left alone: after a restore, its entry is yet to come back from a peer.
std::vector<Reference> tidy_references(Store& store) {
  const std::lock_guard lock{ReferenceShelf::changing()};
  Snapshot snapshot = store.read();
  const std::vector<ListEntry> entries = list_entries(snapshot, store.folder());
  std::vector<Reference> in_use = references_in_use(entries, {});
  std::set<Hash> needed;
  for (const Reference& each : in_use) needed.insert(each.blob.sha256);
  for (const auto& [reference, state, marks] : entries) {
    // Its successor's entry may be still on its way.
    const bool superseded =
        state == removed_state || !reference.is_here() ||
        std::ranges::any_of(in_use, [&old = reference](const Reference& each) { return have_one_name(each, old); });
    if (superseded && !needed.contains(reference.blob.sha256))
      ReferenceShelf{store.folder()}.drop(reference.blob.sha256);
  }
  return in_use;
}

Reference add_reference(Store& store, const Actor& actor, const NewReference& wanted, const Path& file) {
  check_name(wanted.name, "a reference file's name");
  Reference added{wanted, {}, blob_of(File::open(file))};
  if (added.blob.size == 0) fail(Errc::invalid, "the file is empty");
  added.id = Uuid::derived(references_layer().id,
                           fmt::format("{}\n{}\n{}", wanted.kind, wanted.name, to_hex(view_of(added.blob.sha256))));
  {
    const ReferenceShelf shelf{store.folder()};
    const std::lock_guard lock{ReferenceShelf::changing()};
    const bool was_here = shelf.has(added.blob.sha256);
    shelf.put(file, added.blob.sha256);
    try {
      store.write([&](Transaction& transaction) { record_addition(transaction, store.folder(), actor, added); });
    } catch (const Error&) {
      if (!was_here) shelf.drop(added.blob.sha256);
      throw;
    }
  }
  tidy_references(store);
  return reference_with_id(store, added.id);
}

void remove_reference(Store& store, const Actor& actor, Uuid id) {
  const Reference removed = reference_with_id(store, id);
  store.write([&](Transaction& transaction) {
    // Its forerunners too, which some box may be keeping in its place.
    for (const auto& [other, state, marks] : list_entries(transaction, store.folder()))
      if (other.id == id || (state == replaced_state && have_one_name(other, removed)))
        write_entry(transaction, other.id, actor, {{"state", removed_state}});
  });
  tidy_references(store);
}

void ask_for_reference(Store& store, const Actor& actor, Uuid id) {
  reference_with_id(store, id);
  store.write([&](Transaction& transaction) {
    write_entry(transaction, id, actor, {{cell_of(asked_prefix, transaction.node()), transaction.node_name()}});
  });
}

bool finish_reference(Store& store, const Blob& blob, Stamp now) {
  if (!ReferenceShelf{store.folder()}.finish(blob)) return false;
  note_whether_here(store, blob, now, true);
  tidy_references(store);
  return true;
}

// Once in a run for each, or two boxes with one key would correct each other for ever.
void correct_references_received(Store& store, NodeId self) {
  static std::mutex mutex;
  static std::set<std::tuple<Path, Uuid, bool>> corrected;
  const std::lock_guard lock{mutex};
  const std::vector<ListEntry> entries = [&] {
    Snapshot snapshot = store.read();
    return list_entries(snapshot, store.folder());
  }();
  for (const auto& [reference, state, marks] : entries) {
    const bool here = reference.is_here();
    if (state != listed_state || here == (std::ranges::count(marks, cell_of(received_prefix, self)) > 0)) continue;
    if (corrected.contains({store.folder(), reference.id, here})) continue;
    try {
      note_whether_here(store, reference.blob, store.sound_time().value_or(reference.added), here);
      corrected.emplace(store.folder(), reference.id, here);
    } catch (const Error& error) {
      if (error.code() != Errc::disk_full) throw;
    }
  }
}

bool verify_reference(Store& store, const Blob& blob, Stamp now) {
  const ReferenceShelf shelf{store.folder()};
  if (!shelf.has(blob.sha256)) return false;
  if (shelf.verify(blob)) return true;
  note_whether_here(store, blob, now, false);
  return false;
}

}  // namespace xics
