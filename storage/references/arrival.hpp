#pragma once

#include "storage/references/references.hpp"

// What links and bundles do with reference files, beyond moving their bytes.
namespace xics {

// Deletes the files of entries that were removed, or whose successor is here. Returns the list.
std::vector<Reference> tidy_references(Store& store);

// Once all its bytes are on the shelf: checks them, and tells the fleet that this box has it. False if they were wrong.
bool finish_reference(Store& store, const Blob& blob, Stamp now);

// Makes the list say what this box really has. A restored box lacks files that it once received, and a stick that is
// packed for it would leave them out.
void correct_references_received(Store& store, NodeId self);

// For a file that seems damaged: reads it, and if it is, drops it so that it is fetched again. True if it is sound.
bool verify_reference(Store& store, const Blob& blob, Stamp now);

}  // namespace xics
