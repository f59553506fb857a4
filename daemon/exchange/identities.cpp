#include "daemon/exchange/identities.hpp"

#include <algorithm>

#include "storage/base/error.hpp"
#include "storage/base/text.hpp"

namespace xics {
namespace {

// After so many new rows, only the spellings that have been found are tried, since each try is a search.
constexpr std::uint64_t thorough_rows = 200;

}  // namespace

Identities::Identities(Reader& reader, const LayerKey& key, const Layer& layer, const RowConverter& converter,
                       std::set<std::string> sources)
    : reader_{reader}, key_{key}, converter_{converter}, places_{layer}, sources_{std::move(sources)} {}

PlaceJudge::Verdict Identities::judge(const ForeignFeature& row, const Feature& feature) {
  return places_.judge(row, feature, [&] { return reader_.revisions(key_, feature.id); });
}

std::optional<Uuid> Identities::find_under(const ForeignFeature& row, const std::string& key, bool any_source) {
  const std::string& own = converter_.naming().source;
  std::vector<std::string> sources{own};
  if (!own.empty()) sources.emplace_back();
  if (any_source) sources.insert(sources.end(), sources_.begin(), sources_.end());
  for (const std::string& source : sources) {
    const Uuid id = converter_.id_by_key(source, key);
    const auto feature = id != row.id && !taken_.contains(id) ? reader_.find(key_, id) : std::nullopt;
    // Under two names, one source is told from two only by the places.
    const bool is_named_apart = !own.empty() && !source.empty() && source != own;
    if (feature && judge(row, *feature) <= (is_named_apart ? PlaceJudge::Verdict::certain : PlaceJudge::Verdict::same))
      return *taken_.insert(id).first;
  }
  return std::nullopt;
}

void Identities::check_known(const ForeignFeature& row, const Feature& feature) {
  const RowConverter::Naming& naming = converter_.naming();
  const PlaceJudge::Verdict verdict = judge(row, feature);
  if (verdict >= PlaceJudge::Verdict::unclear && places_.name_of(row) != places_.name_of(feature)) {
    const std::string change = fmt::format("the key {} is {} here, and {} in the file", shown(naming.key),
                                           shown(places_.name_of(feature)), shown(places_.name_of(row)));
    if (verdict == PlaceJudge::Verdict::unclear)
      renamed_.emplace(places_.name_of(row), change);
    else if (moved_.rows++ == 0)
      moved_.first = change;
  }
  const auto twin = naming.source.empty() ? std::nullopt : reader_.find(key_, converter_.id_by_key("", naming.key));
  if (twin && !twin->deleted() && judge(row, *twin) == PlaceJudge::Verdict::certain && twins_.rows++ == 0)
    twins_.first = twin->id.text();
}

std::vector<std::string> Identities::other_spellings(const std::string& key) const {
  constexpr std::size_t widest_key = 13;
  std::vector<std::string> spellings;
  if (key.find_first_not_of("0123456789") != std::string::npos) return spellings;
  const std::string digits = key.substr(std::min(key.find_first_not_of('0'), key.size() - 1));
  for (std::size_t width = digits.size(); width <= widest_key; ++width)
    if (width != key.size() && (misses_ <= thorough_rows || key_widths_.contains(width == digits.size() ? 0 : width)))
      spellings.push_back(std::string(width - digits.size(), '0') + digits);
  return spellings;
}

std::optional<Uuid> Identities::find(const ForeignFeature& row) {
  const std::string& key = converter_.naming().key;
  if (const auto feature = reader_.find(key_, row.id)) {
    if (!feature->deleted()) check_known(row, *feature);
    return row.id;
  }
  if (const auto id = find_under(row, key, misses_ <= thorough_rows)) return id;
  for (const std::string& spelling : other_spellings(key))
    if (const auto id = find_under(row, spelling, false)) {
      key_widths_.insert(spelling.starts_with('0') ? spelling.size() : 0);
      if (respelt_.rows++ == 0) respelt_.first = fmt::format("{} was {}", shown(key), shown(spelling));
      return id;
    }
  ++misses_;
  return std::nullopt;
}

void Identities::check_places(bool accept_moved) {
  // With no position to go by, a key that takes another feature's name shows that the list was renumbered.
  if (!renamed_.empty())
    reader_.scan(key_, {}, [&](Feature&& feature) {
      if (auto taken = renamed_.extract(places_.name_of(feature)); taken && moved_.rows++ == 0)
        moved_.first = taken.mapped();
      return !renamed_.empty();
    });
  if (moved_.rows > 0 && !accept_moved)
    ask_for(
        "source",
        "{} would turn into a different place: {}. If this is another source's list, or a renumbered one, name it with "
        "--source NAME. If the place has really changed, give --accept-moved",
        counted(moved_.rows, "feature"), moved_.first);
}

std::vector<std::string> Identities::warnings() const {
  std::vector<std::string> all;
  const auto add = [&](const Tally& tally, std::string_view what) {
    if (tally.rows > 0)
      all.push_back(fmt::format("{} {} (first: {})", counted(tally.rows, "feature"), what, tally.first));
  };
  add(respelt_, "had a key whose leading zeros differ from the earlier list's, and kept its identity");
  add(moved_, "turned into a different place, and kept what units had entered for the old one");
  add(twins_, "also came from a box that did not know the source, and so is on the map twice; delete that copy");
  return all;
}

}  // namespace xics
