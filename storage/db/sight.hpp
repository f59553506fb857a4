#pragma once

#include "storage/catalogue/catalogue.hpp"
#include "storage/model/rights.hpp"

// Accounts' rights are enforced here, below every route. While a thread works for someone, each Reader gives it only
// what they may read, and each Transaction records only what they may write. So a new route is closed unless it opens
// itself. Whatever outlives a request must be kept by Veil::key(), or be read under ActingFor{nullptr}.
namespace xics {

struct Sight {
  std::string unit;
  Rights rights{};

  [[nodiscard]] bool reads(const Catalogue& catalogue, std::string_view layer) const;
  [[nodiscard]] bool writes(const Catalogue& catalogue, std::string_view layer) const;
};

// Binds this thread until it is destroyed. Null is the node itself, which nothing binds. The sight must outlive it.
class ActingFor {
 public:
  // A job of Store::write reads everything, or it would merge wrongly with what it cannot see.
  enum class Binds : bool { all, writes };
  explicit ActingFor(const Sight* sight, Binds binds = Binds::all);
  ~ActingFor();
  ActingFor(const ActingFor&) = delete;
  ActingFor& operator=(const ActingFor&) = delete;

  static const Sight* reader();
  static const Sight* writer();

 private:
  const Sight* earlier_reader_;
  const Sight* earlier_writer_;
};

// For this thread. A list of layers leaves out those that fail `may_read`.
bool may_read(const Catalogue& catalogue, const LayerKey& layer);
bool may_write(const Catalogue& catalogue, const LayerKey& layer);
// These throw Errc::forbidden.
void check_may_read(const Catalogue& catalogue, const LayerKey& layer);
void check_may_write(const Catalogue& catalogue, const LayerKey& layer);
void check_may_record(const Catalogue& catalogue, const LayerKey& layer, const Feature& feature, const Revision& draft);

// What this thread may not see of one layer. The catalogue must outlive it.
class Veil {
 public:
  // Throws Errc::forbidden for a layer that may not be read at all, since an empty one would pass for "no cases".
  Veil(const Catalogue& catalogue, const LayerKey& layer, const Sight* sight = ActingFor::reader());

  [[nodiscard]] bool hides_cells() const { return hides_cells_; }
  [[nodiscard]] bool hides_features() const { return unit_.has_value(); }
  [[nodiscard]] bool hides(std::string_view cell_name) const;
  // By the feature as it is now, also for its past.
  [[nodiscard]] bool hides(const Feature& present) const;
  // Throws Errc::forbidden if it is hidden.
  void check(std::string_view cell_name) const;

  void cover(Feature& feature) const;
  void cover(Revision& revision) const;
  [[nodiscard]] Layer covered(Layer layer) const;
  // Equal for two veils that hide the same, and empty for one that hides nothing.
  [[nodiscard]] std::string key() const;

 private:
  const Layer* layer_ = nullptr;
  bool hides_cells_ = false;
  bool hides_attachments_ = false;
  std::optional<std::string> unit_;
};

// Throws Errc::forbidden for a question about a personal field, from a thread that is kept from them.
void check_may_ask_about(const Field& field);

}  // namespace xics
