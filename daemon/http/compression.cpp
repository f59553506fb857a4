#include "daemon/http/compression.hpp"

#include <zlib.h>

namespace xics {

bool accepts_gzip(const Request& request) {
  return request.header("accept-encoding").find("gzip") != std::string::npos;
}

Response packed_for_app(const Request& request, Response response) {
  constexpr std::size_t least_worth_packing = 4096;
  constexpr int gzip_framing = 16;
  constexpr int usual_memory_level = 8;
  const auto type = response.headers.find("Content-Type");
  if (response.body.size() < least_worth_packing || !request.headers.contains("x-requested-with") ||
      !accepts_gzip(request) || type == response.headers.end() || !type->second.ends_with("json") ||
      response.headers.contains("Content-Encoding"))
    return response;
  z_stream stream{};
  if (deflateInit2(&stream, Z_BEST_SPEED, Z_DEFLATED, MAX_WBITS + gzip_framing, usual_memory_level,
                   Z_DEFAULT_STRATEGY) != Z_OK)
    return response;
  const std::unique_ptr<z_stream, decltype(&deflateEnd)> owner{&stream, &deflateEnd};
  std::string packed(deflateBound(&stream, response.body.size()), '\0');
  stream.next_in = writable_data(response.body);
  stream.avail_in = static_cast<uInt>(response.body.size());
  stream.next_out = writable_data(packed);
  stream.avail_out = static_cast<uInt>(packed.size());
  if (deflate(&stream, Z_FINISH) != Z_STREAM_END) return response;
  packed.resize(stream.total_out);
  response.body = std::move(packed);
  response.headers["Content-Encoding"] = "gzip";
  return response;
}

}  // namespace xics
