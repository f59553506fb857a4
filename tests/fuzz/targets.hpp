#pragma once

#include <map>
#include <string>

// The parsers that we wrote, each fed past the checksum or cipher that would otherwise stop every input at the door.
// An Error is a fine answer; a crash, any other exception, or a store that no longer adds up is a bug.
namespace xics::test {

// Returns whether the input was accepted.
using FuzzTarget = bool (*)(std::string_view input);
const std::map<std::string, FuzzTarget>& fuzz_targets();

}  // namespace xics::test
