#include "storage/model/history.hpp"

#include <algorithm>
#include <map>
#include <set>

namespace xics {
namespace {

// Takes revisions in time order, and drops an import that adds no version to those before it.
void drop_repeated_imports(std::vector<const Revision*>& revisions) {
  std::set<Version> known;
  std::erase_if(revisions, [&](const Revision* revision) {
    bool adds = false;
    for (const CellWrite& write : revision->cells) {
      if (write.automatic) continue;
      Version version = write.version();
      // Each node stamps an undated file itself, so what the value replaced tells a repeat from a later change back.
      if (revision->origin == Origin::undated_file)
        version.stamp = write.replaces.empty() ? 0 : write.replaces[0].stamp + 1;
      adds = known.insert(version).second || adds;
    }
    const bool is_repeat = !adds && revision->origin != Origin::edit && !known.empty();
    return is_repeat;
  });
}

// A tablet that got no answer from one box hands the same edit to the next, and both store it.
void drop_edits_stored_twice(std::vector<const Revision*>& revisions) {
  std::set<std::pair<std::string_view, Version>> known;
  std::erase_if(revisions, [&](const Revision* revision) {
    bool repeats = false;
    bool adds = false;
    for (const CellWrite& write : revision->cells)
      if (!write.automatic && revision->origin == Origin::edit)
        (known.emplace(revision->author, write.version()).second ? adds : repeats) = true;
    return repeats && !adds;
  });
}

// Takes revisions in time order. An edit shows once: not also as it was restated, or under the wrong time that has
// since been corrected.
void drop_repeated_edits(std::vector<const Revision*>& revisions) {
  if (std::none_of(revisions.begin(), revisions.end(), [](const Revision* each) { return each->vouched; })) return;
  std::map<Version, Stamp> made;
  for (const Revision* revision : revisions)
    for (const CellWrite& write : revision->cells) made.try_emplace(write.version(), revision->made(write));
  const auto repeats = [&](const Revision& revision, const CellWrite& write) {
    const Version own = write.version();
    if (made.at(own) < revision.made(write)) return true;
    return revision.vouched && std::any_of(write.replaces.begin(), write.replaces.end(), [&](Version earlier) {
             const auto found = made.find(earlier);
             return earlier.hash == own.hash && found != made.end() && found->second == revision.time;
           });
  };
  std::erase_if(revisions, [&](const Revision* revision) {
    bool any = false;
    for (const CellWrite& write : revision->cells) {
      if (!write.automatic && !repeats(*revision, write)) return false;
      any = any || (repeats(*revision, write) && (!write.automatic || revision->cells.size() == 1));
    }
    return any;
  });
}

}  // namespace

std::vector<const Revision*> history_of(std::span<const Revision> revisions) {
  std::vector<const Revision*> by_time;
  for (const Revision& revision : revisions) by_time.push_back(&revision);
  std::sort(by_time.begin(), by_time.end(), [](const Revision* a, const Revision* b) {
    return std::tuple{a->time, a->origin, a->id()} < std::tuple{b->time, b->origin, b->id()};
  });
  drop_repeated_edits(by_time);
  drop_edits_stored_twice(by_time);
  drop_repeated_imports(by_time);

  std::map<Version, std::size_t> written_by;
  for (std::size_t index = 0; index < by_time.size(); ++index)
    for (const CellWrite& write : by_time[index]->cells) written_by.try_emplace(write.version(), index);

  std::vector<std::size_t> waits_for(by_time.size());
  std::vector<std::vector<std::size_t>> followers(by_time.size());
  std::set<std::pair<bool, std::size_t>> queue;
  for (std::size_t index = 0; index < by_time.size(); ++index) {
    const auto follow = [&](const std::vector<Version>& versions) {
      for (const Version version : versions)
        if (const auto earlier = written_by.find(version); earlier != written_by.end() && earlier->second != index) {
          followers[earlier->second].push_back(index);
          ++waits_for[index];
        }
    };
    for (const CellWrite& write : by_time[index]->cells) follow(write.replaces);
    follow(by_time[index]->seen);
    queue.emplace(waits_for[index] > 0, index);
  }

  // Revisions that still wait sort last, so even a malformed cycle comes out whole.
  std::vector<const Revision*> ordered;
  while (!queue.empty()) {
    const std::size_t next = queue.extract(queue.begin()).value().second;
    ordered.push_back(by_time[next]);
    for (const std::size_t follower : followers[next])
      if (--waits_for[follower] == 0 && queue.erase({true, follower}) > 0) queue.emplace(false, follower);
  }
  return ordered;
}

}  // namespace xics
