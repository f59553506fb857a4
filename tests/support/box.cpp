#include "tests/support/box.hpp"

#include <unistd.h>

#include "storage/base/error.hpp"
#include "storage/base/limits.hpp"
#include "storage/base/text.hpp"
#include "storage/db/schema.hpp"
#include "storage/model/history.hpp"
#include "storage/repair/check.hpp"
#include "sync/message/batch.hpp"

namespace xics::test {
namespace {

// In memory where there is room, because thousands of simulated boxes would otherwise wait for the disk.
Path scratch_root() {
  static const Path root =
      ::access("/dev/shm", W_OK) == 0 && free_disk_bytes("/dev/shm") > 8 * limits::disk_reserve_bytes
          ? Path{"/dev/shm"}
          : std::filesystem::temp_directory_path();
  return root;
}

// Not named by our own random numbers, which a simulation repeats.
Path new_scratch_folder() {
  std::string name = scratch_root() / "xics-test-XXXXXX";
  if (::mkdtemp(name.data()) == nullptr) fail_with_errno("make a scratch folder");
  return name;
}

const std::string& empty_database() {
  static const std::string bytes = [] {
    const ScratchFolder folder;
    create_database(folder.path / "empty", SpatialMetadata::without);
    return read_file(folder.path / "empty");
  }();
  return bytes;
}

std::string conflict_text(const Conflict& conflict) {
  std::vector<std::string> losers;
  for (const Conflict::Side& side : conflict.losers)
    losers.push_back(side.value.is_null() ? "null" : side.value.canonical());
  return fmt::format("{}: {} > {}", conflict.field,
                     conflict.winner.value.is_null() ? "null" : conflict.winner.value.canonical(),
                     joined(losers, ", "));
}

}  // namespace

ScratchFolder::ScratchFolder() : path{new_scratch_folder()} {}

ScratchFolder::~ScratchFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(path, ignored);
}

Fleet test_fleet(std::uint8_t number) { return Fleet{Key{number}}; }

Value point_at(double lon, double lat) { return Geometry{Shape::point({lon, lat})}; }

Values rescue_case(Values more) {
  more.insert(more.end(),
              {{"status", "未対応(未割当)"}, {"phenomenon", "倒壊"}, {"hazard", "なし"}, {"support_needed", "不要"}});
  return more;
}

TestBox::TestBox(const std::string& name, std::uint64_t process, std::uint8_t fleet)
    : identity{test_fleet(fleet).enrol(name, hash_of(name))} {
  File::append_to(Store::database_file(folder.path)).write(empty_database());
  open(process != 0 ? process : short_hash(name));
}

void TestBox::open(std::uint64_t process) {
  close();
  store_ =
      std::make_unique<Store>(Store::Options{folder.path, {process, identity.id(), identity.name()}, sync_to_disk});
}

void TestBox::become_copy_of(const Identity& other, const Path& other_folder) {
  identity = other;
  std::filesystem::remove_all(folder.path);
  std::filesystem::copy(other_folder, folder.path, std::filesystem::copy_options::recursive);
}

Uuid TestBox::create(const LayerKey& layer, Values values, std::optional<Uuid> id) {
  return write(&create_feature, edit(layer, id.value_or(Uuid::random()), std::move(values))).id;
}

Feature TestBox::patch(const LayerKey& layer, Uuid id, Values values) {
  return write(&patch_feature, edit(layer, id, std::move(values)));
}

void TestBox::remove(const LayerKey& layer, Uuid id) { write(&delete_feature, edit(layer, id)); }

void TestBox::undelete(const LayerKey& layer, Uuid id) { write(&undelete_feature, edit(layer, id)); }

Attachment TestBox::attach(const LayerKey& layer, Uuid id, const std::string& name, std::string_view bytes,
                           std::string_view thumbnail) {
  Attachment attachment{name, "image/jpeg", store().blobs().add(source_of(bytes))};
  if (!thumbnail.empty()) attachment.thumbnail = store().blobs().add(source_of(thumbnail));
  store().write([&](Transaction& transaction) {
    Slot slot = transaction.open(layer, id);
    write_cells(transaction, slot, {identity.name(), now}, {{attachment.cell_name(), attachment.to_value()}});
  });
  return attachment;
}

Imported TestBox::import(const LayerKey& layer, const ForeignFile& file, const ForeignFeature& feature) {
  Imported outcome{};
  store().write([&](Transaction& transaction) {
    outcome = merge_foreign(transaction, layer, transaction.catalogue().get_or_bare(layer.id), file, feature);
  });
  return outcome;
}

Feature TestBox::feature(const LayerKey& layer, Uuid id, std::optional<Stamp> at) {
  return store().read().find(layer, id, at).value_or(Feature{});
}

std::vector<std::string> TestBox::conflicts(const LayerKey& layer, Uuid id) {
  const std::vector<Revision> revisions = store().read().revisions(layer, id);
  std::vector<std::string> texts;
  for (const Conflict& conflict : Merge{revisions}.conflicts()) texts.push_back(conflict_text(conflict));
  return texts;
}

std::vector<Revision> TestBox::all_revisions() {
  std::vector<Revision> all;
  Snapshot snapshot = store().read();
  for (const auto& [writer, seqs] : store().holdings().ids({}).revisions())
    snapshot.scan_revisions(writer, seqs, [&](Revision&& revision, bool) {
      all.push_back(std::move(revision));
      return true;
    });
  return all;
}

std::string TestBox::describe() {
  Snapshot snapshot = store().read();
  if (const Faults faults = check_tables(snapshot); !faults.empty())
    fail(Errc::damaged, "{}: {}", identity.name(), faults[0]);
  if (snapshot.load_holdings().digest() != store().holdings().digest())
    fail(Errc::damaged, "{}: its holdings in memory are not those on disk", identity.name());
  std::string text;
  for (const LayerSummary& summary : snapshot.layers())
    snapshot.scan(summary.layer, {.show = Query::Show::both}, [&](Feature&& feature) {
      const std::vector<Revision> revisions = snapshot.revisions(summary.layer, feature.id);
      text += fmt::format("{} {} {}\n", name_of(summary.layer.mode), summary.layer.id, feature.id.text());
      for (const Cell& each : feature.cells)
        text += fmt::format("  {} = {} {} at {}\n", each.name, static_cast<int>(each.value.kind()),
                            shown(each.value.canonical()), each.version().text());
      for (const Revision* revision : history_of(revisions))
        text += fmt::format("  revision {}.{} by {} on {} at {}\n", to_hex(revision->writer->id.process), revision->seq,
                            revision->author, revision->writer->node_name, revision->time);
      for (const Conflict& conflict : Merge{revisions}.conflicts())
        text += "  conflict " + shown(conflict_text(conflict)) + '\n';
      return true;
    });
  return text;
}

void TestBox::send_to(TestBox& other) {
  for (;;) {
    const Holdings own = store().holdings();
    const Holdings theirs = other.store().holdings();
    Snapshot snapshot = store().read();
    const auto batch = next_batch(
        snapshot,
        {.wanted = own.minus(theirs).revisions(), .sender_holds = own, .receiver_holds = theirs, .budget = 50'000});
    if (!batch) return;
    const Message message = decode_message(batch->zip);
    other.store().write([&](Transaction& transaction) {
      for (const ListedFeature& listed : message.features) transaction.apply(listed.revisions);
    });
  }
}

std::string error_of(const std::function<void()>& job) {
  try {
    job();
  } catch (const Error& error) {
    return error.what();
  }
  return "no error";
}

bool mentions(std::string_view text, std::string_view part) { return text.find(part) != std::string_view::npos; }

std::optional<Path> sample_file(const char* name) {
  const char* folder = std::getenv("XICS_SAMPLES");
  return folder != nullptr && *folder != '\0' ? std::optional{Path{folder} / name} : std::nullopt;
}

}  // namespace xics::test
