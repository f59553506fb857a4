#include "storage/edit/guessed_places.hpp"

#include <algorithm>

#include "storage/edit/definitions.hpp"
#include "storage/model/merge.hpp"

namespace xics {
namespace {

bool is_guess(const Merge::Head& head) {
  const CellWrite* mark = head.revision->find(guess_field);
  return mark != nullptr && !mark->value.is_null() && head.write->value.geometry() != nullptr;
}

bool is_chosen_by_a_person(const Merge::Head& guess) {
  return guess.revision->origin == Origin::edit && !guess.revision->find(guess_field)->automatic;
}

CellWrite mark_write(Transaction& transaction, Slot& slot, Value exactness, Stamp time) {
  CellWrite write = replacing(std::string{guess_field}, std::move(exactness), time,
                              standing_versions(transaction, slot, guess_field));
  write.automatic = true;
  return write;
}

// Every box that sees the same revisions drafts the same versions, so it does not matter how many do.
std::optional<Revision> settlement_of(const std::vector<Revision>& revisions) {
  const Merge merge{revisions};
  const auto found = merge.heads().find(cell::geometry);
  if (found == merge.heads().end() || std::ranges::none_of(found->second, is_guess)) return std::nullopt;
  const std::vector<Merge::Head>& heads = found->second;
  auto kept = std::ranges::find_if(
      heads, [](const Merge::Head& head) { return !is_guess(head) && head.write->value.geometry() != nullptr; });
  if (kept == heads.end()) kept = heads.begin();
  std::vector<Version> replaced;
  for (const Merge::Head& head : heads)
    if (is_guess(head) && !head.write->value.same_as(kept->write->value)) replaced.push_back(head.names[0]);
  if (replaced.empty()) return std::nullopt;

  Revision draft = restatement(*kept->revision, *kept->write, kept->made, heads);
  draft.cells[0].replaces.insert(draft.cells[0].replaces.end(), replaced.begin(), replaced.end());
  const Value exactness = is_guess(*kept) ? kept->revision->find(guess_field)->value : Value{};
  draft.cells.push_back(
      replacing(std::string{guess_field}, exactness, draft.cells[0].stamp, merge.versions(guess_field)));
  draft.cells.back().automatic = true;
  return draft;
}

}  // namespace

void make_room_for_guesses(Transaction& transaction, const Actor& actor, const std::string& layer_id) {
  Layer layer = transaction.catalogue().get(layer_id);
  if (layer.field(guess_field) == nullptr)
    layer.fields.push_back({std::string{guess_field},
                            FieldType::text,
                            {{"ja", std::string{guess_field}}, {"en", "Approximate position"}}});
  if (layer.geometry == "none") layer.geometry = "point";
  define_layer(transaction, actor, layer);
}

bool takes_guess(Transaction& transaction, Slot& slot) {
  if (!slot.exists() || slot.feature().deleted()) return false;
  if (slot.feature().find(cell::geometry) == nullptr) return true;
  const Merge merge{transaction.revisions_of(slot)};
  const bool is_marked = !slot.feature().value(guess_field).is_null();
  return std::ranges::all_of(merge.heads().at(cell::geometry), [&](const Merge::Head& head) {
    if (head.write->value.geometry() != nullptr) return is_marked && is_guess(head) && !is_chosen_by_a_person(head);
    return head.revision->origin != Origin::edit || head.write->automatic || head.write->replaces.empty();
  });
}

void write_guess(Transaction& transaction, Slot& slot, const Actor& actor, Value point, Value exactness) {
  if (slot.feature().value(cell::geometry).same_as(point) && slot.feature().value(guess_field).same_as(exactness))
    return;
  Revision draft{.time = actor.now, .author = actor.author};
  draft.cells.push_back(replacing(std::string{cell::geometry}, std::move(point), actor.now,
                                  standing_versions(transaction, slot, cell::geometry)));
  // A guess itself must raise a conflict, since that is how settle_guesses finds it.
  draft.cells[0].automatic = draft.cells[0].value.is_null();
  draft.cells.push_back(mark_write(transaction, slot, std::move(exactness), actor.now));
  transaction.record(slot, std::move(draft));
}

void replace_guess(Transaction& transaction, Slot& slot, Revision& draft) {
  if (slot.feature().value(guess_field).is_null()) return;
  const auto moved = std::ranges::find(draft.cells, cell::geometry, &CellWrite::name);
  const auto mark = std::ranges::find(draft.cells, guess_field, &CellWrite::name);
  if (moved == draft.cells.end() || mark != draft.cells.end() ||
      moved->value.same_as(slot.feature().value(cell::geometry)))
    return;
  const Merge merge{transaction.revisions_of(slot)};
  if (const auto heads = merge.heads().find(cell::geometry); heads != merge.heads().end())
    for (const Merge::Head& head : heads->second) {
      if (!is_guess(head) || std::ranges::count(moved->replaces, head.names[0]) > 0) continue;
      // What takes a position away without having seen the guess is no word on it.
      if (moved->value.is_null()) return;
      moved->replaces.push_back(head.names[0]);
      moved->stamp = std::max(moved->stamp, head.write->stamp + 1);
    }
  CellWrite cleared = mark_write(transaction, slot, {}, moved->stamp);
  draft.cells.push_back(std::move(cleared));
}

void settle_guesses(Store& store) {
  std::vector<std::pair<LayerKey, Uuid>> unsettled;
  {
    Snapshot snapshot = store.read();
    for (const Mode mode : {Mode::live, Mode::drill})
      for (const auto& [layer, id] : snapshot.features_in_conflict(mode)) {
        const Layer* definition = snapshot.catalogue().find(layer.id);
        if (definition != nullptr && definition->field(guess_field) != nullptr &&
            settlement_of(snapshot.revisions(layer, id)))
          unsettled.emplace_back(layer, id);
      }
  }
  if (unsettled.empty()) return;
  store.write([&](Transaction& transaction) {
    for (const auto& [layer, id] : unsettled) {
      Slot slot = transaction.open(layer, id);
      if (auto draft = settlement_of(transaction.revisions_of(slot))) transaction.record(slot, std::move(*draft));
    }
  });
}

}  // namespace xics
