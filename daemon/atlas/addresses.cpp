#include "daemon/atlas/addresses.hpp"

#include <algorithm>

#include "daemon/atlas/names.hpp"
#include "daemon/atlas/towns.hpp"

namespace xics::atlas {
namespace {

constexpr std::size_t most_hits = 10;
constexpr std::size_t longest_address = 600;
constexpr std::size_t longest_town_key = 90;
// Two sources' points for one town, or two rows of one source.
constexpr double same_town_metres = 2000;
constexpr Region::Ids all_cities{INT64_MIN, INT64_MAX};

bool starts_with_digit(std::string_view text) { return !text.empty() && is_digit(static_cast<unsigned char>(text[0])); }
bool is_only_numbering(std::string_view rest) { return rest.empty() || rest[0] == '-' || starts_with_digit(rest); }

std::string_view without_postcode(std::string_view key) {
  if (key.starts_with("〒")) key.remove_prefix(std::string_view{"〒"}.size());
  const bool has_postcode =
      key.size() > 8 && key[3] == '-' && key.substr(0, 8).find_first_not_of("0123456789-") == SIZE_MAX;
  return has_postcode ? key.substr(key[8] == '-' ? 9 : 8) : key;
}

// What follows each of the marks, where something comes before it.
std::vector<std::string_view> after(std::string_view text, std::initializer_list<std::string_view> marks) {
  std::vector<std::string_view> rests;
  for (const std::string_view mark : marks)
    for (std::size_t at = text.find(mark, 1); at != SIZE_MAX; at = text.find(mark, at + 1))
      rests.push_back(text.substr(at + mark.size()));
  return rests;
}

// Hokkaido's grid is spoken without its 条: 北1西2 is 北1条西2, and 琴似1-2 is 琴似1条2. Empty where none could be
// missing.
std::string with_grid_word(std::string_view key) {
  for (std::size_t at = 1; at < key.size(); ++at) {
    if (!starts_with_digit(key.substr(at - 1))) continue;
    const std::string_view rest = key.substr(at);
    for (const std::string_view next : {"-", "東", "西", "南", "北"})
      if (rest.starts_with(next))
        return std::string{key.substr(0, at)}.append("条").append(rest.substr(next == "-" ? 1 : 0));
  }
  return {};
}

// Tries each way to read the text as a prefecture, a municipality and a town, any of which may be missing.
class AddressSearch {
 public:
  AddressSearch(Atlas& atlas, std::optional<Position> near, bool completes)
      : atlas_{atlas}, near_{near}, completes_{completes} {}

  std::vector<Hit> run(std::string_view text) {
    const std::string whole = address_key(text.substr(0, longest_address));
    const std::string_view key = without_postcode(whole);
    in_country(key);
    if (std::ranges::none_of(hits_,
                             [](const Hit& hit) { return hit.precision == Precision::town && hit.explains_all; }))
      in_country(with_grid_word(key));
    return ranked();
  }

 private:
  // Where towns are looked for, and how many letters it took to say so.
  struct Scope {
    Region::Ids cities;
    std::size_t letters;
    bool is_named_city = false;
    bool nameless_only = false;
    bool is_past_known_ward = false;
  };

  [[nodiscard]] const Gazetteer& gazetteer() const { return atlas_.index().gazetteer; }

  void offer(Hit hit, std::size_t letters) {
    if (letters > best_) hits_.clear();
    if (letters < best_) return;
    best_ = letters;
    hits_.push_back(std::move(hit));
  }

  void offer_region(const Gazetteer::Match& match, std::string_view rest, std::size_t letters) {
    const Region& region = *match.region;
    if (!region.position || (match.is_bare && !rest.empty())) return;
    offer({.name = region.name,
           .position = *region.position,
           .precision = region.is_prefecture ? Precision::prefecture : Precision::municipality,
           .cities = region.ids,
           .is_in_named_city = !region.is_prefecture,
           .explains_all = is_only_numbering(rest)},
          letters + letters_in({rest.data() - match.length, match.length}));
  }

  void in_country(std::string_view key) {
    in_prefecture(nullptr, key, 0);
    for (const Gazetteer::Match& match : gazetteer().starting(key)) {
      if (!match.region->is_prefecture) continue;
      offer_region(match, key.substr(match.length), 0);
      in_prefecture(match.region, key.substr(match.length), letters_in(key.substr(0, match.length)));
    }
  }

  void in_prefecture(const Region* prefecture, std::string_view text, std::size_t letters) {
    std::vector<std::string_view> starts = after(text, {"郡", "ぐん", "島"});
    starts.insert(starts.begin(), text);
    for (const std::string_view start : starts)
      for (const Gazetteer::Match& match : gazetteer().starting(start)) {
        const Region& city = *match.region;
        const bool is_elsewhere =
            prefecture != nullptr && city.prefecture != 0 && city.prefecture != prefecture->prefecture;
        // Only a town or a village is in a county, and no county has a long name or a number after it.
        const bool follows_county = start.size() < text.size();
        if (city.is_prefecture || is_elsewhere ||
            (follows_county && (match.is_bare || text.size() - start.size() > 30 || city.name.ends_with("区"))))
          continue;
        offer_region(match, start.substr(match.length), letters);
        in_city({city.ids, letters + letters_in(start.substr(0, match.length)), !match.is_bare},
                start.substr(match.length));
      }
    const Region::Ids cities = prefecture != nullptr ? prefecture->ids : all_cities;
    offer_towns({cities, letters}, text);
    if (gazetteer().has_nameless() &&
        hits_.size() == static_cast<std::size_t>(std::ranges::count(hits_, Precision::prefecture, &Hit::precision)))
      for (const std::string_view rest : after(text, {"市", "区", "町", "村"}))
        offer_towns({cities, letters, false, true}, rest);
  }

  void in_city(const Scope& scope, std::string_view text) {
    // A ward may be newer than the atlas. It goes first, or 中央区元城町 would be found as the town 中央.
    const auto offer_past_ward = [&] {
      Scope past = scope;
      past.is_past_known_ward = std::ranges::any_of(gazetteer().starting(text), [&](const Gazetteer::Match& ward) {
        return !ward.is_bare && ward.region->ids != scope.cities && scope.cities.first <= ward.region->ids.first &&
               ward.region->ids.second <= scope.cities.second;
      });
      bool is_found = false;
      for (const std::string_view rest : after(text, {"区"})) is_found = offer_towns(past, rest) || is_found;
      return is_found;
    };
    const bool has_wards = scope.is_named_city && scope.cities.first != scope.cities.second;
    if ((has_wards && offer_past_ward()) || offer_towns(scope, text) || !scope.is_named_city) return;
    if (!has_wards) offer_past_ward();
    // Kyoto's way to a town by its streets: 烏丸通三条上る場之町.
    if (text.find("通") != SIZE_MAX)
      for (const std::string_view rest : after(text, {"入", "る"})) offer_towns(scope, rest);
  }

  std::vector<Town> towns(const Scope& scope, std::string_view key, bool completing) {
    std::vector<Town> found = find_towns(atlas_, {key, completing, scope.cities, near_.value_or(Position{})});
    if (scope.nameless_only)
      std::erase_if(found, [&](const Town& town) { return !gazetteer().city(town.city).name.empty(); });
    return found;
  }

  void offer_town(const Scope& scope, const Town& town, std::string_view matched, std::string_view rest,
                  bool completes) {
    Hit hit = hit_for(atlas_, town);
    hit.is_completion = completes;
    hit.is_in_named_city = scope.is_named_city;
    hit.is_doubtful = scope.nameless_only || scope.is_past_known_ward;
    hit.explains_all = is_only_numbering(rest);
    offer(std::move(hit), scope.letters + letters_in(matched));
  }

  // Returns whether the text begins with a town's whole name.
  bool offer_towns(const Scope& scope, std::string_view text) {
    const bool has_words = text.find_first_not_of("0123456789-") != SIZE_MAX;
    if (text.empty() || (!has_words && !scope.is_named_city)) return false;
    const bool ends_in_number = starts_with_digit(text.substr(text.size() - 1));
    if (completes_ && !ends_in_number && (scope.is_named_city || letters_in(text) >= 2))
      for (const Town& town : towns(scope, text, true)) offer_town(scope, town, text, {}, true);
    for (std::size_t length = std::min(text.size(), longest_town_key); length > 0; --length) {
      const std::string_view key = text.substr(0, length);
      const std::string_view rest = text.substr(length);
      if (scope.letters + letters_in(key) < best_ && !scope.is_named_city) break;
      const bool is_numbered = starts_with_digit(key.substr(length - 1));
      if (!rest.empty() && (!begins_character(rest[0]) || (is_numbered && starts_with_digit(rest)))) continue;
      // With no municipality to go by, 東 must not be found in 東京タワー.
      if (!scope.is_named_city && !is_only_numbering(rest) && letters_in(key) < 3) break;
      std::vector<Town> found = towns(scope, key, false);
      if (is_numbered && rest.starts_with("番"))
        std::erase_if(found, [](const Town& town) { return town.name.ends_with("丁目"); });
      for (const Town& town : found) offer_town(scope, town, key, rest, false);
      if (found.empty()) continue;
      if (is_numbered && near_ && !scope.is_named_city) offer_lots(scope, key, rest, found);
      return true;
    }
    return false;
  }

  // 本町9-1 is a 九丁目 in a few far cities, and may be lot 9 of the 本町 round the corner.
  void offer_lots(const Scope& scope, std::string_view key, std::string_view rest, const std::vector<Town>& numbered) {
    for (const Town& town : towns(scope, key.substr(0, key.find_last_not_of("0123456789") + 1), false))
      if (std::ranges::count(numbered, town.city, &Town::city) == 0) offer_town(scope, town, key, rest, false);
  }

  std::vector<Hit> ranked() {
    // Of a town and a municipality that are both called just what was typed, the municipality is the better known.
    const auto rank = [&](const Hit& hit) {
      const bool is_region = hit.precision > Precision::district;
      return std::tuple{hit.is_completion, !hit.is_in_named_city && !is_region,
                        near_ ? rough_metres(*near_, hit.position) : 0, hit.precision,
                        hit.is_completion ? hit.name.size() : 0};
    };
    std::ranges::stable_sort(hits_, {}, rank);
    std::vector<Hit> kept;
    for (Hit& hit : hits_) {
      const auto is_same = [&](const Hit& other) {
        const bool could_be = hit.cities == other.cities || hit.cities.first < 0 || other.cities.first < 0;
        return could_be &&
               (hit.name.ends_with(other.name) || other.name.ends_with(hit.name) ||
                address_key(hit.name) == address_key(other.name)) &&
               (hit.precision != Precision::town || rough_metres(hit.position, other.position) < same_town_metres);
      };
      if (std::ranges::none_of(kept, is_same)) kept.push_back(std::move(hit));
      if (kept.size() == most_hits) break;
    }
    return kept;
  }

  Atlas& atlas_;
  std::optional<Position> near_;
  bool completes_;
  std::vector<Hit> hits_;
  std::size_t best_ = 1;
};

}  // namespace

std::string_view name_of(Precision precision) {
  constexpr auto names = std::to_array<std::string_view>({"town", "district", "municipality", "prefecture"});
  return names[static_cast<std::size_t>(precision)];
}

Hit hit_for(const Atlas& atlas, const Town& town) {
  return {atlas.index().gazetteer.city(town.city).name + town.name,
          town.position.value_or(Position{}),
          town.is_district ? Precision::district : Precision::town,
          {town.city, town.city}};
}

std::vector<Hit> search_addresses(Atlas& atlas, std::string_view text, std::optional<Position> near) {
  return AddressSearch{atlas, near, true}.run(text);
}

std::optional<Hit> locate_address(Atlas& atlas, const std::string& address, const std::string& municipality) {
  const auto hits_for = [&](const std::string& text) { return AddressSearch{atlas, std::nullopt, false}.run(text); };
  std::vector<Hit> hits = hits_for(address);
  const auto is_settled = [&] {
    return !hits.empty() && std::ranges::all_of(hits, [&](const Hit& other) {
      return other.is_in_named_city != hits[0].is_in_named_city ||
             rough_metres(hits[0].position, other.position) < same_town_metres;
    });
  };
  if (!municipality.empty() && (!is_settled() || !hits[0].is_in_named_city)) {
    hits = hits_for(municipality + ' ' + address);
    if (hits.empty() || !hits[0].is_in_named_city) return std::nullopt;
  }
  if (!is_settled() || hits[0].is_doubtful) return std::nullopt;
  // Some villages have no towns, and number their lots straight through.
  const bool is_near_enough = hits[0].precision <= Precision::district
                                  ? hits[0].is_in_named_city || hits[0].explains_all
                                  : hits[0].precision == Precision::municipality && hits[0].explains_all;
  return is_near_enough ? std::optional{hits[0]} : std::nullopt;
}

}  // namespace xics::atlas
