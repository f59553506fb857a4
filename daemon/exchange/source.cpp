#include "daemon/exchange/source.hpp"

#include <zlib.h>

#include "daemon/formats/adjusted_source.hpp"
#include "daemon/formats/open_file.hpp"
#include "storage/base/error.hpp"
#include "storage/base/limits.hpp"
#include "storage/base/text.hpp"
#include "sync/bundle/envelope.hpp"

namespace xics {
namespace {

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

std::unique_ptr<Source> open_plain(const File& file, const SourceOptions& options) {
  using namespace std::string_view_literals;
  const std::string start = file.read_at(0, 4 * limits::kib);
  const std::string ending = ascii_lower(Path{options.name}.extension().string());
  if (start.empty()) fail(Errc::invalid, "the file is empty");
  if (start.starts_with("PK\3\4") || start.starts_with("PK\5\6")) return open_archive(file, options);
  if (start.starts_with("SQLite format 3")) return open_geopackage(file, options);
  if (is_bundle(start)) fail(Errc::invalid, "this is a bundle from another node; use `xics unpack`");
  if (start.starts_with("\xD0\xCF\x11\xE0"))
    fail(Errc::invalid, "this is an old .xls workbook, or has a password. Save it as .xlsx or CSV, without one");
  if (start.starts_with("\0\0\x27\x0A"sv) || ending == ".dbf")
    fail(Errc::invalid,
         "this is one part of a shapefile. Give its .shp, .shx, .dbf and .prj together, or a ZIP of them");
  return open_text(file, options);
}

}  // namespace

std::unique_ptr<Source> open_as_written(const File& file, const SourceOptions& options) {
  if (file.read_at(0, 2) != "\x1F\x8B") return open_plain(file, options);
  auto plain = std::make_unique<TempFile>(options.temp_folder);
  gunzip(file, *plain);
  SourceOptions inner = options;
  if (ascii_lower(inner.name).ends_with(".gz")) inner.name.resize(inner.name.size() - 3);
  auto source = open_plain(*plain, inner);
  return keeping_file(std::move(plain), std::move(source));
}

std::unique_ptr<Source> open_source(const File& file, const SourceOptions& options) {
  return without_ignored_columns(in_wgs84(open_as_written(file, options), options), options.reading.columns);
}

}  // namespace xics
