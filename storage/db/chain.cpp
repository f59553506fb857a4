// How a connection reads revisions: each is verified, and names the one of its feature that arrived before.
#include <algorithm>
#include <set>

#include "storage/base/error.hpp"
#include "storage/db/connection.hpp"

namespace xics {
namespace {

constexpr std::string_view revision_by_key =
    "SELECT key, uuid, previous, body, checksum FROM xics_revisions WHERE key = ?";
constexpr std::string_view flipped_bit_finding = "a revision has a flipped bit";

// Each unbroken stretch of the chain keeps its order, and the stretches go by their time.
std::vector<StoredRevision> in_order_of_arrival(std::map<std::int64_t, StoredRevision> found) {
  std::multimap<std::int64_t, std::int64_t> followers;
  std::set<std::tuple<bool, Stamp, std::int64_t>> starts;
  for (const auto& [key, each] : found) {
    if (found.contains(each.previous))
      followers.emplace(each.previous, key);
    else
      starts.emplace(each.previous != 0, ByteReader{each.body()}.signed_number(), key);
  }
  std::vector<StoredRevision> ordered;
  for (const auto& start : starts)
    for (std::vector<std::int64_t> next{std::get<2>(start)}; !next.empty();) {
      const std::int64_t key = next.back();
      next.pop_back();
      ordered.push_back(std::move(found.at(key)));
      for (auto [follower, end] = followers.equal_range(key); follower != end; ++follower)
        next.push_back(follower->second);
    }
  return ordered;
}

}  // namespace

std::optional<StoredRevision> Connection::revision_in(const Statement& row) {
  std::optional<Inspector::Opened> opened = inspector_.open(row, 4);
  if (!opened) return std::nullopt;
  ByteReader in{opened->record};
  StoredRevision stored;
  stored.key = in.fixed<std::int64_t>();
  stored.feature = ByteReader{in.text()}.fixed<Uuid>();
  stored.previous = in.fixed<std::int64_t>();
  stored.body_size = in.text().size();
  stored.corrected = opened->corrected;
  stored.record = std::move(opened->record);
  if (stored.key != row.integer(0)) inspector_.found_in_structure("a revision is stored under the wrong number");
  return stored;
}

std::optional<StoredRevision> Connection::load_revision(std::int64_t key) {
  Statement row = database_.query(revision_by_key, key);
  std::optional<StoredRevision> stored = row.step() ? revision_in(row) : std::nullopt;
  if (stored && stored->key != key) stored.reset();
  return stored;
}

Revision Connection::decode_revision(const StoredRevision& stored) {
  const StoredWriter& from = writer_of_revision(stored.key);
  Revision revision{from.writer, static_cast<Seq>(stored.key) & last_seq, stored.feature};
  ByteReader body{stored.body()};
  try {
    RevisionDecoder{[&](ByteReader& in) { return from.table->read_name(in); }, Value::Trust::trusted}.read(body,
                                                                                                           revision);
  } catch (const Error& error) {
    const std::string what = fmt::format("a revision of {} cannot be read: {}", revision.feature.text(), error.what());
    inspector_.found_in_structure(what);
    throw Error{Errc::damaged, what};
  }
  return revision;
}

Connection::Chain Connection::search_chain(const LayerTable& table, const Entry& entry) {
  std::vector<std::int64_t> waiting{entry.last_revision};
  for (Statement row =
           database_.query("SELECT r.key FROM xics_writers w CROSS JOIN xics_revisions r ON r.key >= (w.key << ?1) AND "
                           "r.key < ((w.key + 1) << ?1) WHERE w.layer = ?2 AND r.uuid = ?3",
                           std::int64_t{seq_bits}, table.key(), blob_view(entry.id));
       row.step();)
    waiting.push_back(row.integer(0));
  Chain chain;
  std::map<std::int64_t, StoredRevision> found;
  for (std::set<std::int64_t> tried{0}; !waiting.empty();) {
    const std::int64_t key = waiting.back();
    waiting.pop_back();
    if (!tried.insert(key).second) continue;
    std::optional<StoredRevision> stored = load_revision(key);
    if (!stored) {
      chain.lost.push_back(key);
    } else if (stored->feature == entry.id) {
      waiting.push_back(stored->previous);
      found.emplace(key, std::move(*stored));
    }
  }
  chain.sound = in_order_of_arrival(std::move(found));
  return chain;
}

void Connection::walk_revisions(const LayerTable& table, const Entry& entry,
                                const std::function<bool(const StoredRevision&)>& visit) {
  std::vector<std::int64_t> visited;
  std::int64_t key = entry.last_revision;
  while (key != 0) {
    const std::optional<StoredRevision> stored = load_revision(key);
    if (!stored || stored->feature != entry.id) break;
    if (stored->corrected) inspector_.found_in_feature(table.layer(), entry.id, flipped_bit_finding);
    if (!visit(*stored)) return;
    visited.push_back(key);
    key = stored->previous;
  }
  if (key == 0) return;
  inspector_.found_in_feature(table.layer(), entry.id,
                              fmt::format("the database has lost its revision number {}, or it is damaged", key));
  std::sort(visited.begin(), visited.end());
  const Chain chain = search_chain(table, entry);
  for (auto stored = chain.sound.rbegin(); stored != chain.sound.rend(); ++stored)
    if (!std::binary_search(visited.begin(), visited.end(), stored->key) && !visit(*stored)) return;
}

std::vector<Revision> Connection::revisions(const LayerTable& table, const Entry& entry) {
  std::vector<Revision> all;
  walk_revisions(table, entry, [&](const StoredRevision& stored) {
    all.push_back(decode_revision(stored));
    return true;
  });
  std::reverse(all.begin(), all.end());
  return all;
}

// The row's own word on its feature may be what is damaged, and then only what points to it can tell.
void Connection::report_damaged_revision(const LayerTable& table, const Statement& row) {
  Statement owner = database_.query(
      "SELECT uuid FROM xics_features WHERE layer = ?1 AND uuid = ?2 UNION ALL SELECT uuid FROM xics_features WHERE "
      "layer = ?1 AND last_revision = ?3 UNION ALL SELECT uuid FROM xics_revisions WHERE previous = ?3 LIMIT 1",
      table.key(), BlobView{row.bytes(1)}, row.integer(0));
  if (owner.step() && owner.bytes(0).size() == sizeof(Uuid))
    inspector_.found_in_feature(table.layer(), uuid_in(owner, 0), "a revision is damaged");
  else
    inspector_.found_in_structure("a damaged revision belongs to no feature");
}

}  // namespace xics
