#include <algorithm>

#include "storage/base/error.hpp"
#include "storage/base/limits.hpp"
#include "sync/bundle/bundle.hpp"
#include "sync/bundle/envelope.hpp"
#include "sync/message/message.hpp"
#include "sync/secure/compression.hpp"

namespace xics {

std::string read_bundled_message(ByteReader& in, Decompressor& decompressor) {
  const std::uint64_t size = in.number();
  std::string zip;
  std::string_view compressed = in.rest();
  if (size > limits::message_bytes || !decompressor.fill(compressed, zip, static_cast<std::size_t>(size)) ||
      !compressed.empty())
    fail(Errc::invalid, "a message in the bundle is not the size that it claims");
  return zip;
}

bool BundleContents::includes(const BundleContents& other) const {
  return other.revisions.minus(revisions).empty() &&
         std::includes(files.begin(), files.end(), other.files.begin(), other.files.end());
}

std::optional<BundleContents> contents_of(const Identity& identity, const Path& bundle) {
  try {
    const File file = File::open(bundle);
    EnvelopeReader envelope{identity, file};
    Decompressor decompressor;
    BundleContents contents;
    while (const auto record = envelope.next()) {
      ByteReader in{*record};
      const auto type = in.fixed<BundleRecord>();
      if (type == BundleRecord::end) return envelope.offset() == file.size() ? std::optional{contents} : std::nullopt;
      if (type == BundleRecord::message)
        contents.revisions.add(decode_message(read_bundled_message(in, decompressor)).ids);
      else if (type == BundleRecord::chunk)
        contents.files.insert(in.fixed<Hash>());
      else if (type != BundleRecord::opening && type != BundleRecord::receipt)
        break;
    }
    return std::nullopt;
  } catch (const Error&) {
    return std::nullopt;
  }
}

}  // namespace xics
