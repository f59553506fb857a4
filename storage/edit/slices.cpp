#include "storage/edit/slices.hpp"

#include <chrono>

namespace xics {

void write_in_slices(Store& store, const std::function<bool(Transaction&)>& step, const Store::Job& before_commit) {
  constexpr std::chrono::milliseconds slice{40};
  for (bool more = true; more;)
    store.write(
        [&](Transaction& transaction) {
          const auto end = std::chrono::steady_clock::now() + slice;
          do more = step(transaction);
          while (more && std::chrono::steady_clock::now() < end);
          if (before_commit) before_commit(transaction);
        },
        Store::Size::bulk);
}

}  // namespace xics
