#pragma once

#include "storage/base/file.hpp"

// A message that cannot be applied is kept in the data folder, with the reason, until a person removes it.
namespace xics {

Path set_aside_folder(const Path& data_folder);
void set_aside(const Path& data_folder, std::string_view zip, std::string_view sender, std::string_view reason);
std::size_t count_set_aside(const Path& data_folder);

}  // namespace xics
