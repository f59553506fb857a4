#pragma once

#include <map>

#include "storage/atlas/atlas_file.hpp"

namespace xics::atlas {

// A prefecture, a municipality, a ward, or a city that is made of wards.
struct Region {
  using Ids = std::pair<std::int64_t, std::int64_t>;

  // With its prefecture and county.
  std::string name;
  // 0 when it is not known.
  int prefecture = 0;
  bool is_prefecture = false;
  // Of the cities in it.
  Ids ids;
  std::optional<Position> position;
};

// All that the atlas knows above the level of a town, which is little enough to keep in memory.
class Gazetteer {
 public:
  struct Match {
    const Region* region;
    // Of the key, in bytes.
    std::size_t length;
    // Without its ending, as 仙台 is: such a name may as well be the start of another word.
    bool is_bare;
  };

  Gazetteer() = default;
  // A city may come more than once, each time with what one source knows of it.
  explicit Gazetteer(const std::vector<City>& cities);

  // The regions whose name or reading `key` begins with.
  [[nodiscard]] std::vector<Match> starting(std::string_view key) const;
  // Its name is empty when only its towns are held.
  [[nodiscard]] const Region& city(std::int64_t id) const;
  // Those of the city, and of the regions that it is in.
  [[nodiscard]] std::vector<std::string> keys_around(std::int64_t id) const;
  [[nodiscard]] bool has_nameless() const { return has_nameless_; }

 private:
  struct Alias {
    std::string key;
    std::uint32_t region;
    bool is_bare;
  };
  void add(Region region, const std::vector<std::string>& names);
  void add_prefectures(const std::map<std::int64_t, City>& cities);
  void add_cities_of_wards(const std::map<std::int64_t, City>& cities);

  std::vector<Region> regions_;
  std::map<std::int64_t, std::size_t> cities_;
  std::vector<Alias> aliases_;
  bool has_nameless_ = false;
};

}  // namespace xics::atlas
