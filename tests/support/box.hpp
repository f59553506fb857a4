#pragma once

#include "storage/db/store.hpp"
#include "storage/edit/entry.hpp"
#include "storage/lists/foreign.hpp"
#include "storage/model/merge.hpp"
#include "sync/secure/keys.hpp"

namespace xics::test {

// 2026-03-11T05:46:00Z.
constexpr Stamp quake = 1'773'207'960'000;
inline const LayerKey rescues{Mode::live, "search_rescue"};
inline const LayerKey parks{Mode::live, "muni_park"};
inline const LayerKey alerts{Mode::live, "alert"};

// Removed with all that is in it.
class ScratchFolder {
 public:
  ScratchFolder();
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;
  ~ScratchFolder();
  const Path path;
};

Fleet test_fleet(std::uint8_t number = 1);
Value point_at(double lon, double lat);
// The required choices of a rescue case, and `more`.
Values rescue_case(Values more = {});

// A real store with a clock that the test sets.
class TestBox {
 public:
  explicit TestBox(const std::string& name, std::uint64_t process = 0, std::uint8_t fleet = 1);

  void close() { store_.reset(); }
  void open(std::uint64_t process);
  // In place of open(), for a store that something else has opened on its folder.
  void use(std::shared_ptr<Store> store) { store_ = std::move(store); }
  // The box must be closed. It takes over the other's key and a copy of its folder.
  void become_copy_of(const Identity& other, const Path& other_folder);
  Store& store() { return *store_; }

  Uuid create(const LayerKey& layer, Values values, std::optional<Uuid> id = {});
  Feature patch(const LayerKey& layer, Uuid id, Values values);
  void remove(const LayerKey& layer, Uuid id);
  void undelete(const LayerKey& layer, Uuid id);
  Attachment attach(const LayerKey& layer, Uuid id, const std::string& name, std::string_view bytes,
                    std::string_view thumbnail = {});
  Imported import(const LayerKey& layer, const ForeignFile& file, const ForeignFeature& feature);
  Edit edit(const LayerKey& layer, Uuid id, Values values = {}) {
    return {layer, id, {identity.name(), now}, std::move(values)};
  }
  template <typename Job>
  Feature write(Job job, Edit edit) {
    Feature result;
    store().write([&](Transaction& transaction) { result = job(transaction, edit); });
    return result;
  }

  // With no cells when it is unknown.
  Feature feature(const LayerKey& layer, Uuid id, std::optional<Stamp> at = {});
  // As "field: winner > loser, loser", one for each conflict.
  std::vector<std::string> conflicts(const LayerKey& layer, Uuid id);
  std::vector<Revision> all_revisions();
  // Every feature's state, history and conflicts as text. Throws if the tables are not what the revisions give.
  std::string describe();

  // Brings all that the other lacks, as real messages.
  void send_to(TestBox& other);
  void meet(TestBox& other) {
    send_to(other);
    other.send_to(*this);
  }

  ScratchFolder folder;
  Identity identity;
  Stamp now = quake;
  // From the next open() on.
  bool sync_to_disk = false;

 private:
  std::shared_ptr<Store> store_;
};

// The text of what the job throws, or "no error".
std::string error_of(const std::function<void()>& job);
bool mentions(std::string_view text, std::string_view part);
// A file of the folder that XICS_SAMPLES names, if it does.
std::optional<Path> sample_file(const char* name);

}  // namespace xics::test
