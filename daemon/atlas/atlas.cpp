#include "daemon/atlas/atlas.hpp"

#include <algorithm>
#include <mutex>

#include "storage/base/error.hpp"
#include "storage/base/hash.hpp"
#include "storage/base/text.hpp"
#include "storage/references/arrival.hpp"

namespace xics::atlas {
namespace {

std::string stamp_of(const std::vector<Reference>& files) {
  std::string state;
  for (const Reference& each : files) state += each.id.text() + each.file.string();
  return to_hex(short_hash(state));
}

Volume volume_in(const Reference& reference, std::vector<City>& all_cities) {
  AtlasFile file{reference.file};
  Volume volume{reference, file.contents()};
  volume.outlined = file.outlined();
  volume.squares = file.squares();
  for (City& city : file.cities()) {
    volume.cities.push_back(city.id);
    all_cities.push_back(std::move(city));
  }
  std::ranges::sort(volume.cities);
  return volume;
}

std::shared_ptr<const Index> index_of(const std::vector<Reference>& files, std::string stamp) {
  auto index = std::make_shared<Index>();
  std::vector<City> cities;
  for (const Reference& file : files) {
    try {
      index->volumes.push_back(volume_in(file, cities));
    } catch (const Error& error) {
      index->problems.push_back({file.id, error.what()});
      // The next try may do better.
      if (error.code() == Errc::io) stamp += '-';
    }
  }
  index->gazetteer = Gazetteer{cities};
  index->stamp = std::move(stamp);
  return index;
}

std::size_t positions_in(const std::vector<Outline>& outlines) {
  std::size_t count = 0;
  for (const Outline& outline : outlines)
    for (const Shape::Part& part : outline.shape.parts)
      for (const Shape::Ring& ring : part) count += ring.size();
  return count;
}

}  // namespace

bool Volume::has(std::string_view kind) const { return std::ranges::count(contents, kind, &Content::kind) > 0; }

Atlas::Atlas(Store& store, std::optional<Stamp> now) : store_{store}, now_{now} {
  static std::mutex guard;
  static std::shared_ptr<const Index> latest;
  std::vector<Reference> files = list_references(store, reference_kind);
  std::erase_if(files, [](const Reference& each) { return !each.is_here(); });
  std::ranges::stable_sort(files, std::greater{}, &Reference::added);
  std::string stamp = stamp_of(files);
  std::unique_lock lock{guard};
  const bool is_known = latest && latest->stamp == stamp;
  if (!is_known) latest = index_of(files, std::move(stamp));
  index_ = latest;
  lock.unlock();
  if (is_known || !now) return;
  for (const Reference& each : files)
    if (std::ranges::count(index_->problems, each.id, &Index::Problem::id) > 0)
      verify_reference(store, each.blob, *now);
}

bool Atlas::has(std::string_view kind) const {
  return std::ranges::any_of(index_->volumes, [&](const Volume& volume) { return volume.has(kind); });
}

bool Atlas::has_places() const { return has("towns") || (has("town_names") && has("town_points")); }

std::string Atlas::credit(std::initializer_list<std::string_view> kinds) const {
  std::vector<std::string> credits;
  for (const Volume& volume : index_->volumes)
    for (const Content& content : volume.contents)
      if (std::ranges::count(kinds, content.kind) > 0 && std::ranges::count(credits, content.credit) == 0)
        credits.push_back(content.credit);
  return joined(credits, " · ");
}

void Atlas::read(const Volume& volume, const std::function<void(AtlasFile&)>& use) {
  constexpr std::size_t most_open = 64;
  if (open_.size() >= most_open && !open_.contains(&volume)) open_.clear();
  try {
    use(open_.try_emplace(&volume, volume.reference.file).first->second);
  } catch (const Error& error) {
    if (now_) verify_reference(store_, volume.reference.blob, *now_);
    fail(Errc::unavailable, "the atlas cannot read {}: {}. Remove it and add it again", shown(volume.reference.name),
         error.what());
  }
}

std::vector<std::vector<std::string>> Atlas::code_rows(std::string_view table, std::string_view code) {
  std::vector<std::vector<std::string>> rows;
  for (const Volume& volume : index_->volumes)
    if (rows.empty() && std::ranges::count(volume.contents, table, &Content::title) > 0)
      read(volume, [&](AtlasFile& file) { rows = file.code_rows(table, code); });
  return rows;
}

std::vector<Outline> Atlas::outlines(std::string_view collection, const std::string& code) {
  const bool is_boundary = collection == "municipality";
  const std::int64_t prefecture = parse_integer(code.substr(0, 2)).value_or(0);
  // Each municipality by itself, since a file may have only a few of a prefecture's.
  std::map<std::string, std::vector<Outline>> finest;
  for (const Volume& volume : index_->volumes) {
    if (is_boundary ? std::ranges::count(volume.outlined, prefecture, &Outlined::prefecture) == 0
                    : !volume.has("areas"))
      continue;
    std::map<std::string, std::vector<Outline>> held;
    read(volume, [&](AtlasFile& file) {
      for (Outline& each : file.outlines(collection, code, is_boundary && code.size() == 2))
        held[each.code].push_back(std::move(each));
    });
    for (auto& [each, pieces] : held)
      if (positions_in(pieces) > positions_in(finest[each])) finest[each] = std::move(pieces);
  }
  std::vector<Outline> all;
  for (auto& [each, pieces] : finest) std::ranges::move(pieces, std::back_inserter(all));
  return all;
}

}  // namespace xics::atlas
