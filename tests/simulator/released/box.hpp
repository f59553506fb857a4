#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

// A box that runs a release's own engine and store. tools/simulate compiles box.cpp against that release's source, so
// only standard types cross here. Sets of ids are in their wire form, and a layer is "MODE ID".
namespace xics::test {

class ReleasedBox {
 public:
  struct Time {
    std::int64_t instant;
    std::int64_t time;
  };
  struct Output {
    enum class Kind { bytes, close, ended };
    Kind kind;
    std::uint64_t link;
    // Or why a contact failed, if it did.
    std::string bytes{};
  };
  struct Written {
    // The feature's revisions, before and after.
    std::string seen;
    std::string held;
    std::int64_t stamp;
  };

  virtual ~ReleasedBox() = default;

  virtual std::uint64_t open(bool dialled, bool mesh, bool metered, Time now) = 0;
  virtual void received(std::uint64_t link, const std::string& bytes, Time now) = 0;
  virtual void lost(std::uint64_t link, const std::string& reason, Time now) = 0;
  // Does all the work that is due.
  virtual std::vector<Output> advance(Time now) = 0;
  virtual std::int64_t deadline() = 0;

  // Nothing unless the feature is on its map.
  virtual std::optional<Written> patch(const std::string& layer, const std::string& id, const std::string& field,
                                       const std::string& text, std::int64_t time) = 0;
  // As its import does for a new column: as text, and not personal.
  virtual void add_field(const std::string& layer_id, const std::string& field, std::int64_t time) = 0;

  virtual bool is_personal(const std::string& layer_id, const std::string& field) = 0;
  virtual std::string holdings() = 0;
  virtual std::string shown_values() = 0;
};

}  // namespace xics::test

// The caller owns the box. Its database is made if `folder` has none.
extern "C" [[gnu::visibility("default")]] xics::test::ReleasedBox* xics_open_released_box(
    const char* folder, const char* key_file, std::uint64_t process, std::int64_t instant, std::int64_t time);
