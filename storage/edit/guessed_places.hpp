#pragma once

#include "storage/catalogue/guess_field.hpp"
#include "storage/db/store.hpp"
#include "storage/edit/cells.hpp"

// A position that was worked out from an address. It gives way to any that a person or a file gave.
namespace xics {

// Gives the layer that field, if it lacks it.
void make_room_for_guesses(Transaction& transaction, const Actor& actor, const std::string& layer_id);

// Whether a guess may be written: the feature has one that no person chose, or has no position and nobody took one
// away.
bool takes_guess(Transaction& transaction, Slot& slot);
// Both values are null to withdraw a guess.
void write_guess(Transaction& transaction, Slot& slot, const Actor& actor, Value point, Value exactness);

// If the draft moves a feature from a guessed position, it replaces the guess and clears the field.
void replace_guess(Transaction& transaction, Slot& slot, Revision& draft);

// The same where the two were written on boxes apart, whichever came later.
void settle_guesses(Store& store);

}  // namespace xics
