#include "daemon/api/ogc/seen.hpp"

#include <algorithm>
#include <list>

namespace xics::ogc {
namespace {

constexpr std::size_t most_readers = 1024;
// More than these are an import. Following them at each page would cost more than the page.
constexpr std::uint64_t most_revisions_to_follow = 5'000;

using ReaderKey = std::tuple<NodeId, std::string, std::string, LayerKey>;

ReaderKey key_of(const Node& node, const Request& request, const LayerKey& layer) {
  return {node.identity.id(), request.user.account, request.client, layer};
}

class Readers {
 public:
  std::optional<IdSet> seen_by(const ReaderKey& key) {
    const std::scoped_lock lock{mutex_};
    const auto found = std::ranges::find(recent_, key, &Entry::first);
    return found != recent_.end() ? std::optional{found->second} : std::nullopt;
  }

  void add(const ReaderKey& key, const IdSet& ids) {
    const std::scoped_lock lock{mutex_};
    if (const auto found = std::ranges::find(recent_, key, &Entry::first); found != recent_.end())
      recent_.splice(recent_.begin(), recent_, found);
    else
      recent_.emplace_front(key, IdSet{});
    recent_.front().second.add(ids);
    if (recent_.size() > most_readers) recent_.pop_back();
  }

 private:
  using Entry = std::pair<ReaderKey, IdSet>;
  std::mutex mutex_;
  std::list<Entry> recent_;
};

Readers& readers() {
  static Readers all;
  return all;
}

}  // namespace

void note_served(Node& node, const Request& request, Reader& reader, const LayerKey& layer, const Holdings& before,
                 const std::set<Uuid>& features) {
  if (request.user.role < Role::editor) return;
  const ReaderKey key = key_of(node, request, layer);
  const std::optional<IdSet> seen = readers().seen_by(key);
  const IdSet news = before.ids({}).minus(seen.value_or(IdSet{})).where([&](WriterId id) {
    const auto writer = id.is_file() ? nullptr : reader.writer(id);
    return writer && writer->layer == layer;
  });
  // At the first reading all counts as seen: whatever is served later is no older.
  if (!seen || news.count() > most_revisions_to_follow) return readers().add(key, news);
  IdSet served;
  for (const auto& [writer, seqs] : news)
    reader.scan_revisions(writer, seqs, [&](Revision&& revision, bool) {
      if (features.contains(revision.feature)) served.add(revision.id());
      return true;
    });
  readers().add(key, served);
}

void note_written(Node& node, const Request& request, const LayerKey& layer, const IdSet& ids) {
  if (const ReaderKey key = key_of(node, request, layer); readers().seen_by(key)) readers().add(key, ids);
}

std::vector<Revision> seen_among(Node& node, const Request& request, const LayerKey& layer,
                                 std::vector<Revision> revisions) {
  const IdSet seen = readers().seen_by(key_of(node, request, layer)).value_or(IdSet{});
  if (revisions.empty() || !seen.contains(revisions.front().id())) return {};
  std::erase_if(revisions, [&](const Revision& revision) { return !seen.contains(revision.id()); });
  return revisions;
}

}  // namespace xics::ogc
