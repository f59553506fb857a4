#include "storage/lists/series.hpp"

#include <algorithm>
#include <set>
#include <utility>

#include "storage/lists/dating.hpp"

namespace xics {
namespace {

// All imports of one file, on whichever boxes, are one edition.
using Edition = std::tuple<std::string, std::optional<Stamp>, std::int64_t, std::int64_t>;

std::optional<Stamp> stated_time(const ListImport& list) {
  return list.dating == ListImport::Dating::stated ? std::optional{list.time} : std::nullopt;
}

Edition edition_of(const ListImport& list) { return {list.content, stated_time(list), list.resets, list.occurrence}; }

// Both have one content. Under a name that the source uses for every list, that alone says nothing.
bool is_same_file(const ListImport& known, const ListImport& list, const ListImport& newest) {
  return (known.dating == list.dating && known.time == list.time) ||
         (known.name == list.name && newest.name != list.name);
}

}  // namespace

Series::Series(const std::vector<ListImport>& imports, const std::string& name) {
  for (const ListImport& each : imports) {
    accounted_.add(each.wrote);
    if (each.series == name) imports_.push_back(each);
  }
  if (imports_.empty()) return;
  // An edition ranks by the earliest time that any box knows for it, and its first import stands for it.
  std::ranges::sort(imports_, {}, [](const ListImport& each) { return std::tuple{each.rank, each.imported, each.id}; });
  std::set<Edition> seen;
  for (std::size_t index = 0; index < imports_.size(); ++index)
    if (seen.insert(edition_of(imports_[index])).second && imports_[index].resets >= imports_[newest_].resets)
      newest_ = index;
  trace_lineage();
}

void Series::trace_lineage() {
  std::map<Uuid, const ListImport*> unvisited;
  for (const ListImport& each : imports_) {
    unvisited.emplace(each.id, &each);
    stale_.add(each.wrote);
  }
  std::vector<const ListImport*> chain;
  for (std::optional<Uuid> id = imports_[newest_].id; id && has_all_links_;) {
    const auto link = unvisited.extract(*id);
    has_all_links_ = !link.empty();
    if (has_all_links_) id = chain.emplace_back(link.mapped())->after;
  }
  std::reverse(chain.begin(), chain.end());
  for (std::size_t depth = 0; depth < chain.size(); ++depth) {
    for (const auto& [writer, seqs] : chain[depth]->wrote.minus(lineage_))
      for (const Ranges::Range range : seqs) depths_[writer].push_back({range, depth});
    lineage_.add(chain[depth]->wrote);
  }
  for (auto& entry : depths_) std::ranges::sort(entry.second, {}, [](const Written& each) { return each.seqs.last; });
  stale_.remove(lineage_);
}

std::optional<std::size_t> Series::depth_of(RevisionId id) const {
  const auto writer = depths_.find(id.writer);
  if (writer == depths_.end()) return std::nullopt;
  const auto found =
      std::ranges::lower_bound(writer->second, id.seq, {}, [](const Written& each) { return each.seqs.last; });
  return found != writer->second.end() && found->seqs.first <= id.seq ? std::optional{found->depth} : std::nullopt;
}

Series::Word Series::word(const std::vector<Revision>& revisions, std::string_view cell_name) const {
  Word latest;
  std::pair<std::size_t, Stamp> latest_place;
  for (const Revision& revision : revisions) {
    const CellWrite* write = revision.origin != Origin::edit ? revision.find(cell_name) : nullptr;
    const auto depth = write != nullptr ? depth_of(revision.id()) : std::nullopt;
    if (!depth || (latest && std::pair{*depth, write->stamp} <= latest_place)) continue;
    latest = {&revision, write};
    latest_place = {*depth, write->stamp};
  }
  return latest;
}

bool Series::is_stale(const Merge::Head& head, const std::vector<Revision>& revisions) const {
  if (head.revision->origin == Origin::edit) return false;
  const CellWrite& first = *head.revision->find(head.write->name);
  // Restated while a later list of the lineage seemed stale.
  if (first.stamp != head.write->stamp && lineage_.contains(head.revision->id()))
    return !word(revisions, first.name).write->value.same_as(first.value);
  if (!stale_.contains(head.revision->id())) return false;
  // A restatement is as stale as what it repeats.
  const std::vector<Version> names = first.stamp == head.write->stamp ? head.names : std::vector{first.version()};
  return std::ranges::none_of(revisions, [&](const Revision& revision) {
    const CellWrite* write = revision.find(first.name);
    return write != nullptr && !stale_.contains(revision.id()) && std::ranges::count(names, write->version()) > 0;
  });
}

bool Series::only_repeats(const Word& earlier, const Word& later, const std::vector<Revision>& revisions) const {
  const auto edition_place = [&](const Revision& revision) {
    const auto own =
        std::ranges::find_if(imports_, [&](const ListImport& each) { return each.wrote.contains(revision.id()); });
    return own == imports_.end() ? own : std::ranges::find(imports_, edition_of(*own), &edition_of);
  };
  const auto first = edition_place(*earlier.revision);
  const auto last = edition_place(*later.revision);
  if (first == imports_.end() || last == imports_.end() || first->resets != last->resets) return false;
  return std::ranges::none_of(revisions, [&](const Revision& revision) {
    const CellWrite* write = revision.origin != Origin::edit ? revision.find(later.write->name) : nullptr;
    if (write == nullptr || write->value.same_as(later.write->value)) return false;
    const auto place = edition_place(revision);
    return place > first && place < last;
  });
}

Series::Standing Series::place(ListImport& list, bool is_newest, const Holdings& held) {
  list.rank = list.time;
  const ListImport* latest = newest();
  if (latest == nullptr) return Standing::newest;
  list.resets = std::max(list.resets, latest->resets);
  Standing standing = Standing::newest;
  if (list.resets == latest->resets) {
    if (!is_newest && is_dated_before(list, *latest)) standing = Standing::older;
    for (const ListImport& each : imports_) {
      if (each.content != list.content || each.resets != list.resets || stated_time(each) != stated_time(list))
        continue;
      list.occurrence = std::max(list.occurrence, each.occurrence + 1);
      if (!is_newest && is_same_file(each, list, *latest)) standing = Standing::older;
    }
    if (list.content == latest->content && stated_time(list) == stated_time(*latest)) {
      standing = Standing::repeat;
      // As an edition of its own, it would outrank a newer list that this box has not heard of.
      if (!is_newest) list.occurrence = latest->occurrence;
    }
  }
  if (standing == Standing::older) {
    list.rank = std::min(list.rank, latest->rank - 1);
    return standing;
  }
  // Beyond a rank that a fast clock gave, lists that are imported apart must still be in the order of their times.
  if (list.dating != ListImport::Dating::imported && is_from_the_future(latest->rank, list))
    list.rank = latest->rank + list.time - (is_from_the_future(latest->time, list) ? 0 : latest->time);
  list.rank = std::max(list.rank, latest->rank + 1);
  if (is_whole_in(held)) {
    list.after = latest->id;
  } else {
    stale_.add(std::exchange(lineage_, {}));
    depths_.clear();
  }
  return standing;
}

}  // namespace xics
