// What the engine does when this node no longer holds all that it has said it does.
#include "sync/protocol/engine.hpp"

namespace xics {

// A link can only add to its picture of the other end, so each must start again.
void Engine::holdings_shrank(const Holdings& now_held, Now now) {
  advance(now);
  state_.holdings = now_held;
  book_.begin_era(now);
  for (const auto& [id, link] : links_)
    link->close("it found damage on its disk, and will compare afresh", Link::Cause::ordinary);
  settle();
}

}  // namespace xics
