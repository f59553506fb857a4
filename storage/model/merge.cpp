#include "storage/model/merge.hpp"

#include <algorithm>

namespace xics {
namespace {

struct Written {
  const Revision* revision;
  const CellWrite* write;
  Version version;
  Stamp made;

  [[nodiscard]] bool is_first_undated() const {
    return revision->origin == Origin::undated_file && write->replaces.empty();
  }
};

// Oldest first. Among copies of one version, the one that is shown comes first: one whose time has been
// corrected, and then a person's before a file's.
bool written_before(const Written& a, const Written& b) {
  if (a.version.stamp != b.version.stamp) return a.version.stamp < b.version.stamp;
  if (a.write->value != b.write->value) return a.write->value.ranks_below(b.write->value);
  return std::tuple{a.made, a.revision->origin, a.revision->id()} <
         std::tuple{b.made, b.revision->origin, b.revision->id()};
}

// A restatement has the time of the write that it repeats, also when that time has been corrected since.
void follow_corrections(std::vector<Written>& writes) {
  const auto repeats = [](const Written& each) {
    return each.revision->vouched && std::ranges::count(each.write->replaces, each.version.hash, &Version::hash) > 0;
  };
  if (std::ranges::none_of(writes, repeats)) return;
  std::ranges::sort(writes, {}, [](const Written& each) { return each.version.stamp; });
  for (Written& again : writes) {
    if (!repeats(again)) continue;
    const auto first = std::ranges::find_if(writes, [&](const Written& each) {
      return each.version.hash == again.version.hash && each.revision->made(*each.write) == again.made;
    });
    for (const Written& copy : writes)
      if (copy.version == first->version) again.made = std::min(again.made, copy.made);
  }
}

// A restatement is shown as the edit that it repeats, whichever box noticed the need for it.
const Revision* first_stated(const Written& written, const std::vector<Written>& writes) {
  if (!written.revision->vouched || written.write->replaces.empty()) return written.revision;
  const auto first = std::find_if(writes.begin(), writes.end(), [&](const Written& each) {
    return each.version.hash == written.version.hash && each.made == written.made &&
           each.revision->author == written.revision->author;
  });
  return first->revision;
}

bool any_among(const std::vector<Version>& names, const std::vector<Version>& sorted) {
  return std::any_of(names.begin(), names.end(),
                     [&](Version name) { return std::binary_search(sorted.begin(), sorted.end(), name); });
}

// `writes` are all those of one cell.
std::vector<Merge::Head> heads_among(std::vector<Written>& writes) {
  std::sort(writes.begin(), writes.end(), written_before);
  std::vector<Version> replaced;
  std::map<std::string_view, Stamp> latest_of_source;
  for (const Written& each : writes) {
    // Only an older version can be replaced, so some version always stands.
    for (const Version version : each.write->replaces)
      if (version.stamp < each.version.stamp) replaced.push_back(version);
    if (each.revision->origin == Origin::dated_file) latest_of_source[each.revision->author] = each.version.stamp;
  }
  std::sort(replaced.begin(), replaced.end());

  std::vector<Merge::Head> heads;
  std::map<std::uint32_t, std::size_t> first_undated;
  for (const Written& each : writes) {
    const bool superseded =
        each.revision->origin == Origin::dated_file && each.version.stamp < latest_of_source[each.revision->author];
    if (superseded) continue;
    if (each.is_first_undated()) {
      const auto [earlier, is_new] = first_undated.try_emplace(each.version.hash, heads.size());
      if (!is_new && heads[earlier->second].write->value.same_as(each.write->value)) {
        heads[earlier->second].names.push_back(each.version);
        continue;
      }
    }
    heads.push_back({first_stated(each, writes), each.write, {each.version}, each.made});
  }
  std::erase_if(heads, [&](const Merge::Head& head) { return any_among(head.names, replaced); });
  const auto same_version = [](const Merge::Head& a, const Merge::Head& b) {
    return a.write->stamp == b.write->stamp && a.write->value == b.write->value;
  };
  heads.erase(std::unique(heads.begin(), heads.end(), same_version), heads.end());
  std::reverse(heads.begin(), heads.end());
  return heads;
}

// In the present a restatement does this, which the past cannot have.
void put_latest_made_first(std::vector<Merge::Head>& heads) {
  if (heads[0].made == heads[0].write->stamp) return;
  const auto latest = std::ranges::max_element(heads, {}, &Merge::Head::made);
  std::rotate(heads.begin(), latest, latest + 1);
}

// Empty text and null look alike to people, and so do two deletions made at different times.
bool disagree(std::string_view cell_name, const Value& a, const Value& b) {
  if (cell_name == cell::deleted) return a.is_null() != b.is_null();
  if (cell_name == cell::published) return a.same_as(true) != b.same_as(true);
  return a.canonical() != b.canonical();
}

}  // namespace

Merge::Merge(std::span<const Revision> revisions, Stamp until) {
  std::map<std::string_view, std::vector<Written>> by_cell;
  for (const Revision& revision : revisions) {
    id_ = revision.feature;
    for (const CellWrite& write : revision.cells)
      by_cell[write.name].push_back({&revision, &write, write.version(), revision.made(write)});
    seen_by_deletions_.insert(seen_by_deletions_.end(), revision.seen.begin(), revision.seen.end());
  }
  std::sort(seen_by_deletions_.begin(), seen_by_deletions_.end());
  for (auto& [name, writes] : by_cell) {
    follow_corrections(writes);
    std::erase_if(writes, [&](const Written& each) { return each.made > until; });
    if (auto heads = heads_among(writes); !heads.empty()) {
      if (until < latest_stamp) put_latest_made_first(heads);
      heads_.emplace(name, std::move(heads));
    }
  }
}

Feature Merge::feature() const {
  Feature feature{id_, {}};
  for (const auto& [name, heads] : heads_)
    feature.cells.push_back({std::string{name}, heads[0].write->value, heads[0].write->stamp, heads.size() > 1,
                             heads[0].write->stamp - heads[0].made});
  return feature;
}

std::vector<Version> Merge::versions(std::string_view cell_name) const {
  std::vector<Version> standing;
  if (const auto found = heads_.find(cell_name); found != heads_.end())
    for (const Head& head : found->second) standing.push_back(head.names[0]);
  return standing;
}

std::vector<Conflict::Side> Merge::edits_unseen_by_deletion() const {
  std::vector<Conflict::Side> unseen;
  for (const auto& [name, heads] : heads_)
    for (const Head& head : heads) {
      if (name == cell::deleted || head.write->automatic || any_among(head.names, seen_by_deletions_)) continue;
      const bool listed = std::any_of(unseen.begin(), unseen.end(),
                                      [&](const Conflict::Side& side) { return side.revision == head.revision; });
      if (!listed) unseen.push_back({Value{}, head.revision});
    }
  return unseen;
}

std::vector<Conflict> Merge::conflicts() const {
  const auto deletion = heads_.find(cell::deleted);
  const bool deleted = deletion != heads_.end() && !deletion->second[0].write->value.is_null();
  std::vector<Conflict> found;
  for (const auto& [name, heads] : heads_) {
    // What the person deleting had seen is settled by the deletion; the rest is listed against it.
    if (deleted && name != cell::deleted) continue;
    Conflict conflict{std::string{name}, {heads[0].write->value, heads[0].revision}, {}};
    for (const Head& head : heads)
      if (!head.write->automatic && disagree(name, head.write->value, conflict.winner.value))
        conflict.losers.push_back({head.write->value, head.revision});
    if (deleted)
      for (Conflict::Side& side : edits_unseen_by_deletion()) conflict.losers.push_back(std::move(side));
    if (!conflict.losers.empty()) found.push_back(std::move(conflict));
  }
  return found;
}

bool try_fast_forward(Feature& feature, const Revision& revision) {
  if (feature.deleted()) return false;
  for (const CellWrite& write : revision.cells) {
    if (write.name == cell::deleted && !write.value.is_null()) return false;
    const Cell* current = feature.find(write.name);
    if (current == nullptr) continue;
    if (revision.vouched && write.value == current->value) return false;
    if (current->contested || write.stamp <= current->stamp ||
        std::find(write.replaces.begin(), write.replaces.end(), current->version()) == write.replaces.end())
      return false;
  }
  const bool is_new = feature.cells.empty();
  feature.cells.reserve(revision.cells.size());
  for (const CellWrite& write : revision.cells) {
    const Stamp ahead = write.stamp - revision.made(write);
    if (is_new)
      feature.cells.push_back({write.name, write.value, write.stamp, false, ahead});
    else
      feature.set({write.name, write.value, write.stamp, false, ahead});
  }
  return true;
}

Revision restatement(const Revision& revision, const CellWrite& write, Stamp made,
                     const std::vector<Merge::Head>& standing) {
  CellWrite again{
      write.name, write.value, std::max(write.stamp, standing[0].write->stamp) + 1, write.automatic, {write.version()}};
  // Not as a file's, which would count as that source's latest word.
  return {.time = made, .author = revision.author, .cells = {std::move(again)}, .vouched = true};
}

std::vector<Revision> restatements_of_later_edits(const Merge& merge, Stamp now) {
  std::vector<Revision> drafts;
  for (const auto& [name, heads] : merge.heads()) {
    if (heads[0].made == heads[0].write->stamp || name.starts_with(cell::attachment_prefix)) continue;
    const Merge::Head* latest = heads.data();
    for (const Merge::Head& head : heads)
      if (head.made > latest->made && head.made <= now + clock_tolerance) latest = &head;
    if (!latest->write->value.same_as(heads[0].write->value))
      drafts.push_back(restatement(*latest->revision, *latest->write, latest->made, heads));
  }
  return drafts;
}

bool holds_version(std::span<const Revision> revisions, std::string_view cell_name, Version version) {
  return std::any_of(revisions.begin(), revisions.end(), [&](const Revision& revision) {
    const CellWrite* write = revision.find(cell_name);
    return write != nullptr && write->stamp == version.stamp && write->version() == version;
  });
}

}  // namespace xics
