#include "sync/protocol/engine.hpp"

namespace xics {

// A link only ever hears of what was added, so each must compare again.
void Engine::holdings_shrank(const Holdings& now_held, Now now) {
  advance(now);
  state_.holdings = now_held;
  for (const auto& [id, link] : links_)
    link->close("the node has dropped damaged data, and compares afresh", Link::Cause::ordinary);
  settle();
}

}  // namespace xics
