#include "daemon/api/files/transfer.hpp"

#include "storage/base/text.hpp"

namespace xics {

std::uint64_t room_for_upload(Node& node, const Request& request) {
  const std::uint64_t free = free_disk_bytes(node.folder.path());
  const auto size = static_cast<std::uint64_t>(parse_integer(request.header("content-length")).value_or(0));
  if (size > free / 2)
    fail(Errc::disk_full, "the file has {}, and the disk only {} free. Nothing changed", byte_size(size),
         byte_size(free));
  return free / 2;
}

Response download(const Request& request, const TempFile& file, std::string_view media_type, const std::string& name) {
  Response response = file_response(request, std::make_shared<File>(File::open(file.path())), media_type);
  response.headers["Content-Disposition"] = disposition("attachment", name);
  return response;
}

}  // namespace xics
