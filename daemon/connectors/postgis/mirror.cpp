#include "daemon/connectors/postgis/mirror.hpp"

#include <algorithm>

#include "daemon/connectors/postgis/rows.hpp"
#include "storage/base/error.hpp"
#include "storage/base/limits.hpp"
#include "storage/base/text.hpp"

namespace xics::postgis {
namespace {

// In memory, so that a slow database never holds a snapshot open and makes the write-ahead log grow.
Histories read_some(Store& store, const LayerKey& layer, const IdSet& wanted) {
  constexpr std::size_t batch_bytes = 12 * limits::mib;
  Histories histories;
  std::size_t bytes = 0;
  Snapshot snapshot = store.read();
  for (const auto& [writer, seqs] : wanted) {
    if (bytes >= batch_bytes) break;
    snapshot.scan_revisions(writer, seqs, [&](Revision&& revision, bool only) {
      const auto [entry, is_new] = histories.try_emplace(revision.feature);
      if (!is_new) return true;
      if (only)
        entry->second.push_back(std::move(revision));
      else
        entry->second = snapshot.revisions(layer, entry->first);
      for (const Revision& each : entry->second) bytes += each.weight() + each.cells.size() * sizeof(CellWrite);
      return bytes < batch_bytes;
    });
  }
  return histories;
}

// Their features' rows stay until they are fed again.
void forget_revisions(Session& session, Table& table, const IdSet& ids) {
  for (const auto& [writer, seqs] : ids)
    for (const Ranges::Range range : seqs)
      session.run("DELETE FROM xics_revisions WHERE process = $1 AND stream = $2 AND seq BETWEEN $3 AND $4",
                  {std::to_string(static_cast<std::int64_t>(writer.process)), std::to_string(writer.stream),
                   std::to_string(range.first), std::to_string(range.last)});
  table.cursor.remove(ids);
}

}  // namespace

Mirror::Mirror(Session& session, Store& store, bool personal) : session_{session}, store_{store}, personal_{personal} {
  prepare_database(session, personal);
}

void Mirror::catch_up(const std::function<void(const Holdings&)>& progress) {
  // In this order, so that no revision is fed by a definition older than itself.
  const Holdings held = store_.holdings();
  if (const auto catalogue = store_.catalogue(); std::exchange(catalogue_, catalogue) != catalogue) forget();
  const IdSet news = held.minus(fed_);
  std::map<LayerKey, IdSet> by_layer;
  std::set<LayerKey> with_news;
  {
    Snapshot snapshot = store_.read();
    for (const auto& [id, seqs] : held.ids({})) {
      const auto writer = id.is_file() ? nullptr : snapshot.writer(id);
      if (!writer || writer->layer.mode == Mode::fleet) continue;
      by_layer[writer->layer].add(id, seqs);
      if (!news.of(id).empty()) with_news.insert(writer->layer);
    }
  }
  for (const LayerKey& layer : with_news) {
    const IdSet& ids = by_layer[layer];
    for (IdSet lacking = ids; !lacking.empty();) {
      lacking = feed_some(layer, ids);
      fed_.add(ids);
      fed_.remove(lacking);
      if (!lacking.empty()) progress(fed_);
    }
  }
  fed_ = held;
  progress(fed_);
}

IdSet Mirror::feed_some(const LayerKey& layer, const IdSet& held) {
  begin_alone(session_);
  Table table{session_, layer, catalogue_->get_or_bare(layer.id), personal_};
  if (!table.is_shown()) {
    session_.run("COMMIT");
    return {};
  }
  if (table.take_need_to_refill()) {
    table.end_first_load();
    forget_revisions(session_, table, held.common(table.cursor));
  }
  const bool others_have_fed = !table.cursor.minus(held).empty();
  Histories histories = read_some(store_, layer, held.minus(table.cursor));

  write_revisions(session_, table, histories);
  IdSet own;
  // Those that may have a row already.
  std::vector<std::string> known;
  for (const auto& [id, revisions] : histories) {
    for (const Revision& revision : revisions) own.add(revision.id());
    const auto was_fed = [&](const Revision& each) { return table.cursor.contains(each.id()); };
    if (!table.is_first_load() || others_have_fed || std::ranges::any_of(revisions, was_fed))
      known.push_back(id.text());
  }
  if (!known.empty()) {
    const std::string uuids = '{' + joined(known, ",") + '}';
    session_.run(fmt::format("DELETE FROM {} WHERE uuid = ANY($1::uuid[])", table.sql_name()), {uuids});
    if (others_have_fed)
      for (Revision& revision : read_revisions(session_, layer, uuids, own))
        histories[revision.feature].push_back(std::move(revision));
  }
  write_features(session_, table, histories);
  table.cursor.add(own);
  table.save();
  IdSet lacking = held.minus(table.cursor);
  if (histories.empty() && !lacking.empty())
    fail(Errc::damaged, "the store lacks revisions that it lists; run `xics check`");
  if (lacking.empty()) table.end_first_load();
  session_.run("COMMIT");
  return lacking;
}

}  // namespace xics::postgis
