#include "daemon/connectors/gateway/outbox.hpp"

#include <sys/stat.h>

#include <set>

#include "daemon/connectors/gateway/outgoing.hpp"
#include "daemon/node/log.hpp"
#include "storage/base/error.hpp"

namespace xics {
namespace {

constexpr std::string_view outbox_record_mark = "xics outbox 1\n";

std::map<LayerKey, std::set<Uuid>> features_touched_by(const IdSet& news, Reader& reader) {
  std::map<LayerKey, std::set<Uuid>> touched;
  for (const auto& [writer, seqs] : news) {
    const auto about = reader.writer(writer);
    if (!about || about->layer.mode == Mode::fleet || writer.track() == Track::thumbnails) continue;
    reader.scan_revisions(about->id, seqs, [&](Revision&& revision, bool only) {
      // Spares looking up each row of a large import that published nothing.
      if (!only || revision.find(cell::published) != nullptr) touched[about->layer].insert(revision.feature);
      return true;
    });
  }
  return touched;
}

}  // namespace

OutboxFolder::OutboxFolder(Node& node, Path folder)
    : node_{node}, folder_{std::move(folder)}, record_{node.folder.path() / "outbox.sent"} {
  if (!std::filesystem::exists(record_)) return;
  try {
    const std::string bytes = read_file(record_);
    ByteReader in{bytes};
    if (in.raw(outbox_record_mark.size()) != outbox_record_mark) fail(Errc::damaged, "it is of another version");
    seen_.add(IdSet::read_from(in));
  } catch (const Error& error) {
    log(Severity::warning, "the outbox will send everything again, since {} cannot be read: {}", record_.string(),
        error.what());
  }
}

void OutboxFolder::serve() {
  // Before the snapshot, which then has at least these.
  const Holdings held = node_.store.holdings();
  if (held.digest() == seen_.digest()) return;
  const IdSet news = held.minus(seen_);
  Snapshot snapshot = node_.store.read();
  for (const auto& [layer, features] : features_touched_by(news, snapshot))
    for (auto next = features.begin(); next != features.end();) {
      OutgoingFeatures outgoing{node_, snapshot, layer, news};
      for (; next != features.end() && !outgoing.full(); ++next) {
        node_.check_running();
        outgoing.add(*next);
      }
      if (outgoing.empty()) continue;
      const TempFile package{node_.folder.temp_folder()};
      outgoing.write(package);
      deliver(package.path(), layer);
    }
  ByteWriter record;
  held.ids({}).write_to(record.raw(outbox_record_mark));
  write_file(record_, record.bytes());
  seen_ = held;
}

void OutboxFolder::deliver(const Path& package, const LayerKey& layer) {
  // Names sort in the order of writing, and two boxes that share a folder do not pick the same one.
  last_name_time_ = std::max(node_.clock.now(), last_name_time_ + 1);
  std::string time = format_stamp(last_name_time_);
  std::erase_if(time, [](char c) { return c == '-' || c == ':' || c == '.'; });
  const TempFile file{folder_};
  copy_stream(File::open(package).source(), [&](std::string_view piece) { file.write(piece); });
  // Whoever collects it is another user. The folder's own permissions say who may.
  ::fchmod(file.descriptor(), 0644);
  file.keep_as(folder_ / fmt::format("{}_{}_{}_{}.zip", time, name_of(layer.mode), layer.id, to_hex(random_bytes(3))));
}

}  // namespace xics
