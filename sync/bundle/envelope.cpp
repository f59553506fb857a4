#include "sync/bundle/envelope.hpp"

#include <sodium.h>

#include "storage/base/error.hpp"
#include "storage/base/limits.hpp"
#include "storage/base/text.hpp"

namespace xics {

struct SecretStream {
  crypto_secretstream_xchacha20poly1305_state state{};
  // Of every record so far.
  Hash chain{};

  void extend_chain(std::string_view record) { chain = hash_of(record, view_of(chain)); }
};

namespace {

constexpr std::string_view bundle_magic = "XICSPACK";
constexpr std::uint8_t bundle_version = 1;
constexpr std::string_view bundle_purpose = "xics bundle 1";
constexpr std::size_t stream_header_size = crypto_secretstream_xchacha20poly1305_HEADERBYTES;
constexpr std::size_t stream_overhead = crypto_secretstream_xchacha20poly1305_ABYTES;
constexpr std::size_t fleet_check_size = 16;
static_assert(EnvelopeWriter::record_overhead == sizeof(std::uint32_t) + sizeof(Signature) + stream_overhead);

// Tells another fleet's bundle from a damaged one, without marking two bundles as the same fleet's.
std::string fleet_check(const Identity& identity, std::string_view header) {
  return std::string{
      view_of(hash_of(header, view_of(identity.fleet_subkey("bundle check")))).substr(0, fleet_check_size)};
}

}  // namespace

bool is_bundle(std::string_view first_bytes) { return first_bytes.starts_with(bundle_magic); }

EnvelopeWriter::EnvelopeWriter(const Identity& identity, ByteSink sink)
    : identity_{identity}, sink_{std::move(sink)}, stream_{std::make_unique<SecretStream>()} {
  std::string header(stream_header_size, '\0');
  crypto_secretstream_xchacha20poly1305_init_push(&stream_->state, writable_data(header),
                                                  identity.fleet_subkey("bundle").data());
  stream_->extend_chain(header);
  sink_(ByteWriter{}.raw(bundle_magic).byte(bundle_version).raw(header).raw(fleet_check(identity, header)).bytes());
  ByteWriter first;
  identity.certificate.write_to(first);
  add(first.bytes());
}

EnvelopeWriter::~EnvelopeWriter() = default;

void EnvelopeWriter::add(std::string_view record) {
  stream_->extend_chain(record);
  const std::string plain =
      ByteWriter{}.fixed(identity_.key.sign(bundle_purpose, view_of(stream_->chain))).raw(record).take();
  std::string sealed(plain.size() + stream_overhead, '\0');
  crypto_secretstream_xchacha20poly1305_push(&stream_->state, writable_data(sealed), nullptr, unsigned_data(plain),
                                             plain.size(), nullptr, 0, 0);
  sink_(ByteWriter{}.fixed(static_cast<std::uint32_t>(sealed.size())).bytes());
  sink_(sealed);
}

EnvelopeReader::EnvelopeReader(const Identity& identity, const File& file)
    : file_{file}, stream_{std::make_unique<SecretStream>()} {
  offset_ = bundle_magic.size() + 1 + stream_header_size + fleet_check_size;
  const std::string start = file.read_at(0, static_cast<std::size_t>(offset_));
  if (!is_bundle(start)) fail(Errc::invalid, "this is not a bundle made by `xics pack`");
  if (start.size() < offset_) fail(Errc::invalid, "the bundle is cut short before its first record");
  ByteReader in{std::string_view{start}.substr(bundle_magic.size())};
  if (const std::uint8_t version = in.byte(); version != bundle_version)
    fail(Errc::newer_version, "the bundle has format version {}, and this program reads {}. Upgrade it", version,
         bundle_version);
  const std::string_view header = in.raw(stream_header_size);
  if (!secrets_equal(in.rest(), fleet_check(identity, header)))
    fail(Errc::forbidden, "the bundle was packed in another fleet, so this node cannot read it");
  crypto_secretstream_xchacha20poly1305_init_pull(&stream_->state, unsigned_data(header),
                                                  identity.fleet_subkey("bundle").data());
  stream_->extend_chain(header);
  id_ = to_hex(short_hash(header));
  if (!next()) fail(Errc::invalid, "the bundle is cut short before its first record");
  if (!packer_.is_from(identity.fleet)) fail(Errc::forbidden, "the bundle's packer was not enrolled in this fleet");
}

EnvelopeReader::~EnvelopeReader() = default;

std::optional<std::string> EnvelopeReader::next() {
  const std::string length = file_.read_at(offset_, sizeof(std::uint32_t));
  if (length.empty()) return std::nullopt;
  const std::size_t size = length.size() < sizeof(std::uint32_t) ? SIZE_MAX : ByteReader{length}.fixed<std::uint32_t>();
  if (size > file_.size() - offset_ - length.size())
    fail(Errc::invalid, "the bundle is cut short after byte {}", grouped(offset_));
  const auto damaged = [&] { fail(Errc::invalid, "the bundle is damaged after byte {}", grouped(offset_)); };
  if (size < stream_overhead + sizeof(Signature) || size > limits::message_bytes + limits::mib) damaged();

  const std::string sealed = file_.read_at(offset_ + length.size(), size);
  std::string plain(size - stream_overhead, '\0');
  if (crypto_secretstream_xchacha20poly1305_pull(&stream_->state, writable_data(plain), nullptr, nullptr,
                                                 unsigned_data(sealed), sealed.size(), nullptr, 0) != 0)
    damaged();
  const auto signature = ByteReader{plain}.fixed<Signature>();
  plain.erase(0, sizeof signature);
  if (ByteReader first{plain}; packer_.name.empty()) packer_ = Certificate::read_from(first);
  stream_->extend_chain(plain);
  if (!is_signed(packer_.key, bundle_purpose, view_of(stream_->chain), signature)) damaged();
  offset_ += length.size() + size;
  return plain;
}

}  // namespace xics
