#pragma once

#include "daemon/formats/common/input.hpp"
#include "daemon/formats/common/selection.hpp"

// SIP4D-ZIP as a file that people exchange. What it shares with the messages of a link is in sync/sip4d.
namespace xics::sip4d {

std::unique_ptr<Source> read_source(const Input& input, const SourceOptions& options);
void write_layer(const Selection& selection, const TempFile& file);
// As one of the standard models, by its code.
void write_model(const Selection& selection, const std::string& code, const TempFile& file);

}  // namespace xics::sip4d
