#include "storage/model/feature.hpp"

#include <algorithm>
#include <charconv>

#include "storage/base/error.hpp"
#include "storage/base/fnv.hpp"
#include "storage/base/text.hpp"

namespace xics {
namespace {

template <typename Cells>
auto place_of(Cells& cells, std::string_view name) {
  return std::partition_point(cells.begin(), cells.end(), [&](const Cell& cell) {
    // The first bytes nearly always decide, which saves a call.
    const auto first = [](std::string_view text) { return text.empty() ? 0 : static_cast<unsigned char>(text[0]); };
    return first(cell.name) != first(name) ? first(cell.name) < first(name) : cell.name.compare(name) < 0;
  });
}

}  // namespace

std::string_view name_of(Mode mode) {
  if (mode == Mode::fleet) return "fleet";
  return mode == Mode::live ? "live" : "drill";
}

Mode mode_named(std::string_view name) {
  if (name != "live" && name != "drill") fail(Errc::invalid, "the mode is live or drill, not {}", shown(name));
  return name == "live" ? Mode::live : Mode::drill;
}

Version Version::of(std::string_view cell_name, const Value& value, Stamp stamp) {
  const std::uint32_t of_name = fnv1a(cell_name);
  if (value.is_null()) return {stamp, of_name};
  return {stamp, fnv1a(value.canonical(), fnv1a("=", of_name))};
}

std::optional<Version> Version::parse(std::string_view text) {
  const std::size_t dash = text.rfind('-');
  if (dash == std::string_view::npos) return std::nullopt;
  const auto stamp = parse_integer(text.substr(0, dash));
  std::uint32_t hash = 0;
  const auto [end, error] = std::from_chars(text.data() + dash + 1, text.data() + text.size(), hash, 16);
  if (!stamp || error != std::errc{} || end != text.data() + text.size()) return std::nullopt;
  return Version{*stamp, hash};
}

std::string Version::text() const { return fmt::format("{}-{:08x}", stamp, hash); }

const Cell* Feature::find(std::string_view name) const {
  const auto found = place_of(cells, name);
  return found != cells.end() && found->name == name ? &*found : nullptr;
}

const Cell* Feature::find(std::string_view name, std::size_t& hint) const {
  if (hint < cells.size() && cells[hint].name == name) return &cells[hint];
  const Cell* found = find(name);
  if (found != nullptr) hint = static_cast<std::size_t>(found - cells.data());
  return found;
}

const Value& Feature::value(std::string_view name) const {
  static const Value unset;
  const Cell* found = find(name);
  return found != nullptr ? found->value : unset;
}

std::string Feature::text(std::string_view name) const {
  const std::string* found = value(name).text();
  return found != nullptr ? *found : std::string{};
}

Stamp Feature::updated() const {
  Stamp latest = earliest_stamp;
  for (const Cell& cell : cells) latest = std::max(latest, cell.made());
  return latest;
}

void Feature::set(Cell cell) {
  const auto place = place_of(cells, cell.name);
  if (place != cells.end() && place->name == cell.name)
    *place = std::move(cell);
  else
    cells.insert(place, std::move(cell));
}

}  // namespace xics
