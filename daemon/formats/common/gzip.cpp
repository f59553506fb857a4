#include "daemon/formats/common/gzip.hpp"

#include <zlib.h>

#include <memory>

#include "storage/base/bytes.hpp"
#include "storage/base/error.hpp"
#include "storage/base/limits.hpp"
#include "storage/base/text.hpp"

namespace xics {

void gunzip(const File& packed, const File& plain) {
  constexpr int with_gzip_header = 15 + 16;
  z_stream stream{};
  inflateInit2(&stream, with_gzip_header);
  const std::unique_ptr<z_stream, decltype(&inflateEnd)> owner{&stream, &inflateEnd};
  std::string buffer(256 * limits::kib, '\0');
  std::uint64_t total = 0;
  int result = Z_OK;
  copy_stream(packed.source(), [&](std::string_view piece) {
    stream.next_in = const_cast<unsigned char*>(unsigned_data(piece));
    stream.avail_in = static_cast<unsigned>(piece.size());
    do {
      if (result == Z_STREAM_END) inflateReset(&stream);
      stream.next_out = writable_data(buffer);
      stream.avail_out = static_cast<unsigned>(buffer.size());
      result = inflate(&stream, Z_NO_FLUSH);
      if (result != Z_OK && result != Z_STREAM_END && result != Z_BUF_ERROR)
        fail(Errc::invalid, "the gzip file is damaged");
      const std::size_t count = buffer.size() - stream.avail_out;
      if ((total += count) > limits::import_bytes)
        fail(Errc::too_large, "the gzip file expands to more than {}", byte_size(limits::import_bytes));
      plain.write({buffer.data(), count});
    } while (stream.avail_in > 0 || (stream.avail_out == 0 && result != Z_STREAM_END));
  });
  if (result != Z_STREAM_END) fail(Errc::invalid, "the gzip file ends in the middle, so it was probably cut short");
}

}  // namespace xics
