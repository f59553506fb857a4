// How the engine keeps up with the fleet's list of reference files.
#include <algorithm>

#include "storage/references/arrival.hpp"
#include "sync/protocol/engine.hpp"

namespace xics {
namespace {

// A hub fetches for whoever asks, since it stands between them and the box that has the file. The smallest go first, so
// that a drone's picture does not wait for the map of a whole region.
ReferenceBook book_of(const std::vector<Reference>& references, NodeId self, bool hub) {
  ReferenceBook book;
  for (const Reference& each : references) {
    const bool asked = hub ? !each.asked_by.empty() : std::ranges::count(each.asked_by, to_hex(self)) > 0;
    if (each.is_here())
      book.held.push_back(each.blob);
    else
      book.lacking.push_back({each.blob, asked});
  }
  std::ranges::stable_sort(book.lacking, {}, [](const auto& each) { return std::pair{!each.asked, each.blob.size}; });
  return book;
}

}  // namespace

void Engine::read_references() {
  ReferenceBook& book = state_.references;
  if (!book.stale || book.reading || stopping_) return;
  book.stale = false;
  book.reading = true;
  auto found = std::make_shared<ReferenceBook>();
  start_work(
      [found, self = state_.identity.id(), hub = state_.settings.hub](Store& store) {
        correct_references_received(store, self);
        *found = book_of(tidy_references(store), self, hub);
      },
      [&book, found](bool succeeded) {
        book.reading = false;
        if (!succeeded) return;
        book.held = std::move(found->held);
        book.lacking = std::move(found->lacking);
        ++book.generation;
      });
}

}  // namespace xics
