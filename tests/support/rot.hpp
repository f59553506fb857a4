#pragma once

#include "tests/support/box.hpp"
#include "tests/support/random.hpp"

// Damage to what a box has stored, which may be open. storage/repair/scrub.hpp has heal(), which mends it at once.
namespace xics::test {

// One flipped bit in a revision can be undone on the spot. With two, the revision is lost to this box.
// Each returns false when the box has no such thing.
bool flip_bits_in_revision(TestBox& box, RevisionId id, Random& random, int bits);
bool flip_bit_in_row(TestBox& box, const LayerKey& layer, Uuid id, Random& random);
bool flip_bit_in_file(TestBox& box, const Hash& sha256, Random& random);

}  // namespace xics::test
