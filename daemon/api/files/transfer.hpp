#pragma once

#include "daemon/http/router.hpp"

namespace xics {

// The upload is kept on the disk while it is read, and must leave room for what it brings.
std::uint64_t room_for_upload(Node& node, const Request& request);

// The file's name is gone once the answer is made; the open descriptor keeps its content.
Response download(const Request& request, const TempFile& file, std::string_view media_type, const std::string& name);

}  // namespace xics
