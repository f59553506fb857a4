#pragma once

#include <optional>
#include <set>
#include <string>

namespace xics {

// How far an account's role reaches. See docs/operator/rights.md.
struct Rights {
  // Unset for every layer, also those that are defined later.
  using Layers = std::optional<std::set<std::string, std::less<>>>;
  Layers reads{};
  Layers writes{};
  bool personal = true;

  // Keeps only what both allow.
  void narrow_to(const Rights& other) {
    const auto narrow = [](Layers& ours, const Layers& theirs) {
      if (!ours) ours = theirs;
      if (theirs) std::erase_if(*ours, [&](const std::string& id) { return !theirs->contains(id); });
    };
    narrow(reads, other.reads);
    narrow(writes, other.writes);
    personal = personal && other.personal;
  }
  bool operator==(const Rights&) const = default;
};

}  // namespace xics
