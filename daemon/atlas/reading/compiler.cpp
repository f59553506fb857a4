#include "daemon/atlas/reading/compiler.hpp"

#include <algorithm>

#include "daemon/atlas/names.hpp"
#include "storage/base/error.hpp"
#include "storage/base/hash.hpp"
#include "storage/base/limits.hpp"
#include "storage/base/text.hpp"
#include "storage/view/views.hpp"

namespace xics::atlas {
namespace {

constexpr Box japan{122, 20, 154, 46};
// About 5 m. The sources are surveyed to a metre, which no rescuer's map needs.
constexpr double finest_degrees = 0.00005;
constexpr std::size_t most_gathered_cities = 5000;

std::optional<Position> position_of(const Entry& entry) {
  const auto degrees = [](const std::string& text) {
    const std::optional<double> plain = parse_double(text);
    return plain ? *plain : parse_double(trimmed(width_folded(text))).value_or(0);
  };
  const Position position{degrees(entry.lon), degrees(entry.lat)};
  return japan.contains(position) ? std::optional{position} : std::nullopt;
}

// Five digits, or six with a check digit. A spreadsheet drops the leading zero, so the prefecture settles which.
std::int64_t city_code_of(const Entry& entry) {
  const std::int64_t number = parse_integer(width_folded(entry.code)).value_or(0);
  const int prefecture = prefecture_code(entry.prefecture);
  const bool has_check_digit =
      prefecture > 0 ? number / 10'000 == prefecture : !entry.town_id.empty() || entry.code.size() == 6;
  const std::int64_t code = has_check_digit ? number / 10 : number;
  return prefecture_name(code / 1000).empty() || (prefecture > 0 && code / 1000 != prefecture) ? 0 : code;
}

// Sources write 刈田郡蔵王町 and 仙台市青葉区 as one name, or a city in the county's column.
void split_name(City& city) {
  std::erase(city.name, ' ');
  if (city.county.ends_with("市")) city.name.insert(0, std::exchange(city.county, {}));
  if (!city.county.ends_with("郡")) city.county.clear();
  const auto end_of = [&](std::string_view mark) {
    const std::size_t at = city.name.find(mark, 1);
    return at != SIZE_MAX && letters_in(city.name.substr(at)) > 2 ? at + mark.size() : 0;
  };
  if (const std::size_t end = end_of("市"); end > 0 && city.name.ends_with("区")) {
    city.ward = city.name.substr(end);
    city.name.resize(end);
  } else if (const std::size_t past = end_of("郡"); past > 0 && !city.name.ends_with("市")) {
    city.county = city.name.substr(0, past);
    city.name.erase(0, past);
    if (const std::size_t at = city.reading.find("グン", 1); at != SIZE_MAX) city.reading.erase(0, at + 6);
  }
}

// 国分町 for 国分町三丁目. Empty for a name that has no such ending.
std::string without_chome(std::string_view name) {
  constexpr std::string_view ending = "丁目";
  constexpr std::string_view numerals = "一二三四五六七八九十０１２３４５６７８９";
  if (!name.ends_with(ending)) return {};
  name.remove_suffix(ending.size());
  const std::size_t whole = name.size();
  while (!name.empty() && is_digit(static_cast<unsigned char>(name.back()))) name.remove_suffix(1);
  while (name.size() >= 3 && begins_character(name[name.size() - 3]) &&
         numerals.find(name.substr(name.size() - 3)) != SIZE_MAX)
    name.remove_suffix(3);
  return name.size() < whole ? std::string{name} : "";
}

std::string collection_of(const std::string& code, ShapeType type) {
  if (code.size() == 3 && part_type(type) != ShapeType::point)
    return part_type(type) == ShapeType::line ? "coast" : "region";
  return code.size() == 6 ? "district" : code.size() == 7 ? "city" : "other";
}

bool has_long_text(const Entry& entry) {
  const auto texts = {
      &entry.code,         &entry.county,       &entry.city,         &entry.ward,         &entry.town,
      &entry.chome,        &entry.koaza,        &entry.city_reading, &entry.ward_reading, &entry.prefecture_reading,
      &entry.town_reading, &entry.koaza_reading};
  return std::ranges::any_of(texts, [](const std::string* text) { return text->size() > limits::name_bytes; });
}

}  // namespace

void Compiler::Middle::add(const std::optional<Position>& position) {
  if (!position) return;
  sum = {sum.lon + position->lon, sum.lat + position->lat};
  ++count;
}

std::optional<Position> Compiler::Middle::position() const {
  return count > 0 ? std::optional{Position{sum.lon / count, sum.lat / count}} : std::nullopt;
}

void Compiler::count(const Content& content) {
  const auto known = std::ranges::find_if(
      contents_, [&](const Content& each) { return each.kind == content.kind && each.title == content.title; });
  if (known == contents_.end())
    contents_.push_back(content);
  else
    known->rows += content.rows;
}

void Compiler::leave_out(const std::function<std::string()>& place) {
  if (left_out_++ == 0) first_left_out_ = place();
}

Compiler::Gathered* Compiler::city_of(const Entry& entry) {
  std::int64_t id = city_code_of(entry);
  if (id == 0 && entry.city.empty()) return nullptr;
  if (id == 0) id = -1 - static_cast<std::int64_t>(short_hash(entry.prefecture + entry.city + entry.ward) >> 34);
  const auto [found, is_new] = cities_.try_emplace(id);
  if (cities_.size() > most_gathered_cities)
    fail(Errc::too_large, "it names more than {} municipalities", grouped(most_gathered_cities));
  if (is_new) {
    found->second.city = {
        id,           std::string{prefecture_name(id > 0 ? id / 1000 : prefecture_code(entry.prefecture))},
        entry.county, width_folded(entry.city),
        entry.ward,   std::string{trimmed(width_folded(entry.city_reading + ' ' + entry.ward_reading))}};
    split_name(found->second.city);
    add_prefecture(entry, std::nullopt);
  }
  return &found->second;
}

void Compiler::add_prefecture(const Entry& entry, const std::optional<Position>& office) {
  const int code = prefecture_code(entry.prefecture);
  if (code > 0 && !entry.prefecture_reading.empty() && (office || !cities_.contains(code)))
    cities_[code].city = {code, entry.prefecture, {}, {}, {}, entry.prefecture_reading, office, office.has_value()};
}

bool Compiler::add_town(const std::string& kind, const Entry& entry) {
  const std::optional<Position> position = position_of(entry);
  const std::int64_t number = parse_integer(entry.town_id).value_or(-1);
  const std::int64_t code = city_code_of(entry);
  const std::int64_t registry = code > 0 && number >= 0 && number < 10'000'000 ? code * 10'000'000 + number : 0;
  const std::string town = entry.town == "（大字なし）" ? "" : entry.town;
  const std::string name = town + entry.chome + entry.koaza;
  if ((kind != "towns" && registry == 0) || (kind != "town_names" && !position)) return false;
  if (kind != "town_points" && name.empty() && registry == 0) return false;
  Gathered* city = city_of(entry);
  if (city == nullptr) return false;
  if (city->city.id != current_city_) write_districts();
  current_city_ = city->city.id;
  city->middle.add(position);

  const std::string key = address_key(name);
  const bool has_reading = !entry.town_reading.empty() && entry.koaza.empty() == entry.koaza_reading.empty();
  const std::string reading = has_reading ? entry.town_reading + entry.chome + entry.koaza_reading : "";
  writer.add({current_city_, name, position, false, registry}, {key, address_key(reading)});
  if (key.empty()) return true;
  districts_[key].is_listed = true;
  const std::string stem = entry.chome.empty() ? without_chome(town) : town;
  for (const std::string& whole : {stem, entry.koaza.empty() ? "" : town + entry.chome}) {
    if (whole.empty()) continue;
    District& district = districts_[address_key(whole)];
    district.name = whole;
    district.reading = address_key(whole == stem ? entry.town_reading : entry.town_reading + entry.chome);
    if (whole == stem) district.reading.erase(district.reading.find_last_not_of("0123456789") + 1);
    district.registry = registry - registry % 1000;
    district.middle.add(position);
  }
  return true;
}

void Compiler::write_districts() {
  for (const auto& [key, district] : std::exchange(districts_, {}))
    if (!district.is_listed)
      writer.add({current_city_, district.name, district.middle.position(), true, district.registry},
                 {key, district.reading});
}

bool Compiler::add_boundary(Entry& entry) {
  const int prefecture = prefecture_code(entry.prefecture);
  if (!entry.shape || part_type(entry.shape->type) != ShapeType::polygon || prefecture == 0) return false;
  // Land that belongs to no municipality is land all the same.
  const std::int64_t code = city_code_of(entry) > 0 ? city_code_of(entry) : prefecture * 1000;
  std::string name = entry.city;
  if (code % 1000 != 0) {
    Gathered& city = *city_of(entry);
    name = city.city.name + city.city.ward;
    // Where the positions are: an island of few must not pull the middle out to sea.
    for (const Shape::Part& part : entry.shape->parts)
      for (const Position position : part[0]) city.middle.add(position);
  }
  writer.add(Outline{"municipality", fmt::format("{:05}", code), name, std::move(*entry.shape)});
  return true;
}

bool Compiler::add_entry(const std::string& kind, Entry& entry, const std::string& file_name) {
  if (has_long_text(entry)) return false;
  if (entry.shape) {
    const Box bounds = entry.shape->bounds();
    if (!japan.contains({bounds.west, bounds.south}) || !japan.contains({bounds.east, bounds.north})) return false;
    entry.shape->close_rings();
    entry.shape = thinned(std::move(*entry.shape), finest_degrees);
  }
  if (kind == "boundaries") return add_boundary(entry);
  if (kind == "areas") {
    if (!entry.shape || entry.code.empty()) return false;
    writer.add(Outline{collection_of(entry.code, entry.shape->type), entry.code, entry.town, std::move(*entry.shape)});
    return true;
  }
  if (kind == "prefectures") {
    add_prefecture(entry, position_of(entry));
    return prefecture_code(entry.prefecture) > 0 && position_of(entry);
  }
  if (kind == "municipalities") {
    Gathered* city = position_of(entry) ? city_of(entry) : nullptr;
    if (city == nullptr) return false;
    city->city.position = position_of(entry);
    return city->city.has_office = true;
  }
  if (entry.code.empty() && entry.city.empty()) {
    const std::string stem = Path{file_name}.stem().string();
    const bool is_name =
        std::ranges::any_of(std::array{"市", "区", "町", "村"}, [&](auto end) { return stem.ends_with(end); });
    (is_name ? entry.city : entry.code) = stem;
    // Towns are of use even when nothing says where they belong.
    if (!is_name && city_code_of(entry) == 0) entry.city = " ";
  }
  return add_town(kind, entry);
}

void Compiler::add(const Layout& layout, Entry entry, const std::string& file_name,
                   const std::function<std::string()>& place) {
  // The registry lists towns that are no more, and the boundaries come with an outline of each whole prefecture.
  if (!entry.abolished.empty() || (layout.content.kind == "boundaries" && entry.city.empty() && entry.county.empty()))
    return;
  if (add_entry(layout.content.kind, entry, file_name))
    count(layout.content);
  else
    leave_out(place);
}

std::vector<std::string> Compiler::finish() {
  if (contents_.empty()) fail(Errc::invalid, "it has no row with a name and a place in Japan");
  write_districts();
  for (auto& [id, each] : cities_) {
    if (!each.city.has_office) each.city.position = each.middle.position();
    writer.add(each.city);
  }
  for (const Content& content : contents_) writer.add(content);
  writer.finish();
  if (left_out_ > 0)
    notes.push_back(fmt::format("left out for lack of a name, a code or a place in Japan: {} (first: {})",
                                counted(left_out_, "row"), first_left_out_));
  return std::move(notes);
}

}  // namespace xics::atlas
