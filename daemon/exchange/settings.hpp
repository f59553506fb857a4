#pragma once

#include "daemon/formats/common/helper.hpp"
#include "daemon/node/node.hpp"
#include "sync/sip4d/package_writer.hpp"

namespace xics {

// The [helper] and [sender] tables of xics.toml.
SettingList exchange_settings();

// The node must outlive it.
Helper helper_of(const Node& node);
// As configured, but naming the incident that is open, or was open at that time.
sip4d::Sender sender_of(const Node& node, Reader& reader, Mode mode, std::optional<Stamp> at = {});

}  // namespace xics
