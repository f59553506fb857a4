#pragma once

#include "storage/base/json.hpp"
#include "storage/db/store.hpp"
#include "storage/edit/cells.hpp"

// The screens that were edited in the app, their saved sets, and the kind of disaster. The whole fleet shares them.
namespace xics {

inline LayerKey presets_layer() { return {Mode::fleet, "_presets"}; }

// `{"presets", "sets", "disaster"}`, as GET /api/presets.
Json fleet_presets(Reader& reader);

// The preset must have been checked. Null removes it.
void put_preset(Transaction& transaction, const Actor& actor, const std::string& name, const Json& preset);
// Empty for none.
void put_disaster_kind(Transaction& transaction, const Actor& actor, Mode mode, const std::string& kind);

void save_preset_set(Transaction& transaction, const Actor& actor, const std::string& name);
// These throw Errc::not_found.
void restore_preset_set(Transaction& transaction, const Actor& actor, const std::string& name);
void remove_preset_set(Transaction& transaction, const Actor& actor, const std::string& name);

}  // namespace xics
