#include "daemon/exchange/source.hpp"

#include <zlib.h>

#include "daemon/exchange/geojson_source.hpp"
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
  const std::string start = file.read_at(0, 4 * limits::kib);
  std::string_view text = start;
  if (text.starts_with("\xEF\xBB\xBF")) text.remove_prefix(3);
  if (start.empty()) fail(Errc::invalid, "the file is empty");
  if (start.starts_with("PK")) return open_sip4d_source(file, options);
  if (is_bundle(start)) fail(Errc::invalid, "this is a bundle from another node; use `xics unpack`");
  if (!trimmed(text).starts_with('{') && !trimmed(text).empty())
    fail(Errc::invalid, "this is neither a SIP4D-ZIP nor GeoJSON");
  return open_geojson_source(file, options);
}

class GzipSource final : public Source {
 public:
  GzipSource(const File& packed, SourceOptions options) : plain_{options.temp_folder} {
    gunzip(packed, plain_);
    if (ascii_lower(options.name).ends_with(".gz")) options.name.resize(options.name.size() - 3);
    inner_ = open_plain(plain_, options);
  }
  [[nodiscard]] const SourceInfo& info() const override { return inner_->info(); }
  void read(const std::function<void(SourceRow&)>& visit) override { inner_->read(visit); }
  ByteSource open_attachment(const Blob& blob) override { return inner_->open_attachment(blob); }

 private:
  TempFile plain_;
  std::unique_ptr<Source> inner_;
};

}  // namespace

std::unique_ptr<Source> open_source(const File& file, const SourceOptions& options) {
  if (file.read_at(0, 2) == "\x1F\x8B") return std::make_unique<GzipSource>(file, options);
  return open_plain(file, options);
}

}  // namespace xics
