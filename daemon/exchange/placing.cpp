#include "daemon/exchange/placing.hpp"

#include <algorithm>
#include <set>

#include "daemon/atlas/addresses.hpp"
#include "storage/base/error.hpp"
#include "storage/base/text.hpp"
#include "storage/edit/guessed_places.hpp"
#include "storage/edit/slices.hpp"
#include "storage/lists/places.hpp"

namespace xics {
namespace {

std::string_view exactness_of(atlas::Precision precision) {
  return precision == atlas::Precision::town       ? "概略(町丁目)"
         : precision == atlas::Precision::district ? "概略(大字・町)"
                                                   : "概略(市区町村)";
}

bool is_written_since(const Holdings& before, const std::vector<Revision>& revisions, std::string_view cell_name) {
  return std::ranges::any_of(
      revisions, [&](const Revision& each) { return !before.contains(each.id()) && each.find(cell_name) != nullptr; });
}

// What the feature's address was before a list changed it to `present`. Nothing if only a person wrote that.
std::set<std::string> former_addresses(const std::vector<Revision>& revisions, const Field& address,
                                       const std::string& present) {
  std::set<std::string> former;
  bool is_from_list = false;
  for (const Revision& each : revisions) {
    const CellWrite* write = each.find(address.name);
    if (write == nullptr || write->value.text() == nullptr) continue;
    if (const std::string_view text = trimmed(*write->value.text()); text != present)
      former.emplace(text);
    else if (each.origin != Origin::edit)
      is_from_list = true;
  }
  if (!is_from_list) former.clear();
  return former;
}

Value point_of(const std::optional<atlas::Hit>& hit) {
  return hit ? Value{Geometry{Shape::point(hit->position)}} : Value{};
}

}  // namespace

AddressPlacer::AddressPlacer(Node& node, const ImportRequest& request)
    : node_{node}, request_{request}, held_before_{node.store.holdings()} {}

void AddressPlacer::see(const ForeignFeature& row, Uuid feature) {
  const auto gives = [&](std::string_view name) {
    const auto found = std::ranges::find(row.cells, name, &ForeignFeature::Cell::name);
    return found != row.cells.end() && !found->value.is_null();
  };
  if (!gives(cell::geometry) || gives(guess_field)) features_.push_back(feature);
}

void AddressPlacer::place(const LayerKey& key, const Layer& layer, std::vector<std::string>& warnings) {
  const Field* address = address_field(layer);
  const Field* municipality = municipality_field(layer);
  if (features_.empty() || address == nullptr || layer.id == alert_layer) return;
  atlas::Atlas held{node_.store};
  if (!held.has_places() && layer.field(guess_field) == nullptr) return;
  if (request_.dry_run) {
    if (held.has_places())
      warnings.emplace_back("rows with an address and no position will be placed by it, as approximate");
    return;
  }
  // A list of one town need not name it in each address. Its source may be the town, or any office.
  const std::vector<atlas::Hit> issuers = search_addresses(held, request_.source, std::nullopt);
  const bool is_from_a_town = !issuers.empty() && issuers[0].precision == atlas::Precision::municipality;
  const std::string issuer = is_from_a_town ? issuers[0].name : "";

  const Actor actor = node_.actor(request_.user);
  std::uint64_t placed = 0;
  std::uint64_t unknown = 0;
  std::uint64_t outdated = 0;
  std::string first_unknown;
  const auto place_one = [&](Transaction& transaction, Uuid id) {
    Slot slot = transaction.open(key, id);
    const std::string text{trimmed(slot.feature().text(address->name))};
    const bool has_guess = slot.feature().geometry() != nullptr;
    if ((text.empty() && !has_guess) || !takes_guess(transaction, slot)) return;
    const std::string town = municipality != nullptr ? slot.feature().text(municipality->name) : "";
    const auto locate = [&](const std::string& words) {
      return locate_address(held, words, town.empty() || parse_integer(town) ? issuer : town);
    };
    if (has_guess) {
      const std::vector<Revision>& revisions = transaction.revisions_of(slot);
      const auto is_where_it_lies = [&](const std::string& former) {
        return point_of(locate(former)).same_as(slot.feature().value(cell::geometry));
      };
      // Another box may have placed it from a better atlas, so it stays unless it is plainly of another address.
      if (is_written_since(held_before_, revisions, cell::geometry) ||
          (!is_written_since(held_before_, revisions, address->name) &&
           std::ranges::none_of(former_addresses(revisions, *address, text), is_where_it_lies)))
        return;
    }
    if (!held.has_places()) {
      if (has_guess) ++outdated;
      return;
    }
    const auto hit = locate(text);
    if (hit && placed++ == 0) make_room_for_guesses(transaction, actor, layer.id);
    if (!hit && !text.empty() && unknown++ == 0) first_unknown = text;
    if (hit || has_guess)
      write_guess(transaction, slot, actor, point_of(hit), hit ? Value{exactness_of(hit->precision)} : Value{});
  };
  try {
    std::size_t next = 0;
    write_in_slices(node_.store, [&](Transaction& transaction) {
      node_.check_running();
      place_one(transaction, features_[next++]);
      return next < features_.size();
    });
  } catch (const Error& error) {
    warnings.push_back(fmt::format("the rows are stored, but not all were placed by their address: {}", error.what()));
    return;
  }
  if (placed > 0)
    warnings.push_back(
        fmt::format("placed by address, and marked as approximate in 位置の精度: {}", counted(placed, "feature")));
  if (outdated > 0)
    warnings.push_back(fmt::format(
        "still shown at the former address, since this box has no atlas: {}. Import the list again on a box that has",
        counted(outdated, "feature")));
  if (unknown > 0)
    warnings.push_back(fmt::format("left unplaced, since the atlas has no one place for the address: {} (first: {})",
                                   counted(unknown, "feature"), shown(first_unknown)));
}

}  // namespace xics
