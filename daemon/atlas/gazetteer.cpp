#include "daemon/atlas/gazetteer.hpp"

#include <algorithm>

#include "daemon/atlas/names.hpp"

namespace xics::atlas {
namespace {

std::map<std::int64_t, City> merged(const std::vector<City>& cities) {
  std::map<std::int64_t, City> all;
  for (const City& given : cities) {
    City& city = all.try_emplace(given.id, given).first->second;
    if (city.name.empty()) std::tie(city.name, city.ward) = std::tie(given.name, given.ward);
    if (city.county.empty()) city.county = given.county;
    if (city.reading.empty() || given.has_office) city.reading = given.reading;
    if (given.position && (!city.position || given.has_office)) city.position = given.position;
  }
  return all;
}

bool is_prefecture(const City& city) { return city.id > 0 && city.id <= prefecture_count; }

// Empty unless enough is left to be a name.
std::string without_ending(const std::string& key) {
  for (const std::string_view ending :
       {"市", "区", "町", "村", "都", "府", "県", "し", "く", "ちよう", "まち", "むら", "そん", "けん", "と", "ふ"})
    if (key.ends_with(ending)) {
      std::string bare = key.substr(0, key.size() - ending.size());
      return letters_in(bare) >= 2 ? bare : "";
    }
  return {};
}

// That of its first city, which is its seat, or holds it.
Region region_of(const City& first, std::string name) {
  return {std::move(name), prefecture_code(first.prefecture), false, {first.id, first.id}, first.position};
}

}  // namespace

void Gazetteer::add(Region region, const std::vector<std::string>& names) {
  const auto index = static_cast<std::uint32_t>(regions_.size());
  regions_.push_back(std::move(region));
  for (const std::string& name : names) {
    std::string key = address_key(name);
    if (std::string bare = without_ending(key); !bare.empty()) aliases_.push_back({std::move(bare), index, true});
    if (!key.empty()) aliases_.push_back({std::move(key), index, false});
  }
}

void Gazetteer::add_prefectures(const std::map<std::int64_t, City>& cities) {
  for (int code = 1; code <= prefecture_count; ++code) {
    Region region{std::string{prefecture_name(code)}, code, true, {1000 * code, 1000 * code + 999}, std::nullopt};
    const auto own = cities.find(code);
    const auto first = cities.lower_bound(region.ids.first);
    if (own != cities.end()) region.position = own->second.position;
    if (!region.position && first != cities.end() && first->first <= region.ids.second)
      region.position = first->second.position;
    add(region, {region.name, own != cities.end() ? own->second.reading : ""});
  }
}

void Gazetteer::add_cities_of_wards(const std::map<std::int64_t, City>& cities) {
  std::map<std::string, std::size_t> wholes;
  for (const auto& [id, city] : cities) {
    if (city.name.empty()) continue;
    // A city's code comes just before those of its wards.
    const std::string name = city.prefecture + city.name + (id < 0 ? std::to_string(id) : "");
    if (city.ward.empty()) {
      wholes[name] = cities_.at(id);
      continue;
    }
    const auto [whole, is_new] = wholes.try_emplace(name, regions_.size());
    const std::size_t space = city.reading.find(' ');
    if (is_new)
      add(region_of(city, city.prefecture + city.name),
          {city.name, city.reading.substr(0, space == SIZE_MAX ? 0 : space)});
    regions_[whole->second].ids.second = id;
  }
}

Gazetteer::Gazetteer(const std::vector<City>& cities) {
  const std::map<std::int64_t, City> all = merged(cities);
  for (const auto& [id, city] : all) {
    if (is_prefecture(city)) continue;
    has_nameless_ = has_nameless_ || city.name.empty();
    cities_[id] = regions_.size();
    const std::size_t space = city.reading.find(' ');
    add(region_of(city, city.name.empty() ? "" : city.prefecture + city.county + city.name + city.ward),
        {city.name + city.ward, city.ward, city.reading, space == SIZE_MAX ? "" : city.reading.substr(space)});
  }
  add_cities_of_wards(all);
  add_prefectures(all);
  std::ranges::stable_sort(aliases_, {}, &Alias::key);
  aliases_.shrink_to_fit();
}

std::vector<Gazetteer::Match> Gazetteer::starting(std::string_view key) const {
  constexpr std::size_t longest_name = 90;
  std::vector<Match> matches;
  for (std::size_t length = 1; length <= std::min(key.size(), longest_name); ++length) {
    if (length < key.size() && !begins_character(key[length])) continue;
    const std::string_view name = key.substr(0, length);
    auto alias =
        std::ranges::lower_bound(aliases_, name, {}, [](const Alias& each) { return std::string_view{each.key}; });
    for (; alias != aliases_.end() && alias->key == name; ++alias)
      matches.push_back({&regions_[alias->region], length, alias->is_bare});
  }
  return matches;
}

std::vector<std::string> Gazetteer::keys_around(std::int64_t id) const {
  std::vector<std::string> keys;
  for (const Alias& alias : aliases_)
    if (const auto [first, last] = regions_[alias.region].ids; first <= id && id <= last) keys.push_back(alias.key);
  return keys;
}

const Region& Gazetteer::city(std::int64_t id) const {
  static const Region unknown;
  const auto found = cities_.find(id);
  return found != cities_.end() ? regions_[found->second] : unknown;
}

}  // namespace xics::atlas
