#pragma once

#include "tests/simulator/world.hpp"

namespace xics::test {

// Checks what nodes claim that others hold, by its own account of who could know what. It never looks at an era.
//
// 1. A receipt never has anything that no box with that key has ever held.
// 2. Once a box knows of a key's last restore, its receipt has nothing that the boxes with that key do not hold now.
//
// A box knows once it has had a contact with the restored box in which something was stored or both were in step, or
// has read the opening of a bundle that it packed since, or all of a bundle from a box that knew. It forgets by being
// restored itself, or by losing power within ten seconds. Rule 2 is for restores after which the box's clock was ahead
// of all that it had shown before: otherwise nothing says which of two words is the later. Nor can anything date a
// word that a released box has passed on.
class ReceiptAccount {
 public:
  explicit ReceiptAccount(World& world);

  // Before the node stops.
  void losing_power(SimNode& node);
  // After it has started again.
  void restored(SimNode& node);

  // For each key, the number of the restore that is known of.
  using Knowledge = std::map<NodeId, std::uint64_t>;
  struct Carried {
    Knowledge in_opening;
    Knowledge in_receipts;
  };
  Carried packed_by(SimNode& node);
  void unpacked(SimNode& node, const Carried& carried, const UnpackReport& report);

  // Throws at the first receipt that overstates. Call it after every step.
  void check();

 private:
  struct KeyHistory {
    Holdings ever_held;
    Stamp latest_clock = 0;
    std::uint64_t restores = 0;
    const SimNode* restored_box = nullptr;
    std::uint64_t restored_run = 0;
    bool clock_was_ahead = false;
  };
  void note_holdings(SimNode& node);
  void inform(const SimNode& node, const Knowledge& knowledge);

  World& world_;
  std::map<NodeId, KeyHistory> keys_;
  std::map<const SimNode*, Holdings> held_;
  // Of each key's last restore, and since when.
  std::map<std::pair<const SimNode*, NodeId>, Instant> knows_;
};

}  // namespace xics::test
