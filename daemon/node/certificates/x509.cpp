#include "daemon/node/certificates/x509.hpp"

#include <openssl/err.h>
#include <openssl/pem.h>
#include <openssl/x509v3.h>

#include "storage/base/error.hpp"

namespace xics::x509 {
namespace {

using Bio = std::unique_ptr<BIO, decltype(&BIO_free)>;

Bio reading(std::string_view bytes) {
  return {BIO_new_mem_buf(bytes.data(), static_cast<int>(bytes.size())), &BIO_free};
}

template <typename Write>
std::string written_by(Write write) {
  const Bio bio{BIO_new(BIO_s_mem()), &BIO_free};
  require(bio && write(bio.get()) == 1, "encode a certificate");
  std::string bytes(BIO_ctrl_pending(bio.get()), '\0');
  BIO_read(bio.get(), bytes.data(), static_cast<int>(bytes.size()));
  return bytes;
}

void set_time(ASN1_TIME* time, Stamp stamp) {
  // In days and seconds, because time_t ends in 2038 on a 32-bit box.
  require(ASN1_TIME_adj(time, 0, static_cast<int>(stamp / day_ms), static_cast<long>(stamp % day_ms / second_ms)) !=
              nullptr,
          "date a certificate");
}

}  // namespace

void require(bool succeeded, std::string_view action) {
  if (succeeded) return;
  const char* reason = ERR_reason_error_string(ERR_peek_last_error());
  ERR_clear_error();
  fail(Errc::io, "cannot {}: {}", action, reason != nullptr ? reason : "OpenSSL gives no reason");
}

KeyPair key_from_seed(const Hash& seed) {
  // An ECPrivateKey of RFC 5915 without its public half, which OpenSSL works out as it reads.
  using namespace std::string_view_literals;
  const std::string der = fmt::format("{}{}{}", "\x30\x31\x02\x01\x01\x04\x20"sv, view_of(seed),
                                      "\xA0\x0A\x06\x08\x2A\x86\x48\xCE\x3D\x03\x01\x07"sv);
  const unsigned char* bytes = unsigned_data(der);
  KeyPair key{d2i_PrivateKey(EVP_PKEY_EC, nullptr, &bytes, static_cast<long>(der.size())), &EVP_PKEY_free};
  require(key != nullptr, "make a key");
  return key;
}

Cert sign(const Claim& claim, const Cert& issuer, const KeyPair& issuer_key) {
  Cert made{X509_new(), &X509_free};
  require(made != nullptr, "make a certificate");
  X509* certificate = made.get();
  X509* signer = issuer ? issuer.get() : certificate;
  const std::string& name = claim.common_name;
  require(X509_set_version(certificate, X509_VERSION_3) == 1 &&
              ASN1_INTEGER_set_uint64(X509_get_serialNumber(certificate), random_value<std::uint64_t>() | 1U) == 1 &&
              X509_NAME_add_entry_by_txt(X509_get_subject_name(certificate), "CN", MBSTRING_UTF8, unsigned_data(name),
                                         static_cast<int>(name.size()), -1, 0) == 1 &&
              X509_set_issuer_name(certificate, X509_get_subject_name(signer)) == 1 &&
              X509_set_pubkey(certificate, claim.key.get()) == 1,
          "fill in a certificate");
  set_time(X509_getm_notBefore(certificate), claim.not_before);
  set_time(X509_getm_notAfter(certificate), claim.not_after);

  X509V3_CTX context{};
  X509V3_set_ctx(&context, signer, certificate, nullptr, nullptr, 0);
  auto extensions = claim.extensions;
  extensions.emplace_back("subjectKeyIdentifier", "hash");
  if (issuer) extensions.emplace_back("authorityKeyIdentifier", "keyid");
  for (const auto& [kind, value] : extensions) {
    const std::unique_ptr<X509_EXTENSION, decltype(&X509_EXTENSION_free)> extension{
        X509V3_EXT_nconf(nullptr, &context, kind.c_str(), value.c_str()), &X509_EXTENSION_free};
    require(extension && X509_add_ext(certificate, extension.get(), -1) == 1, "set a certificate's " + kind);
  }
  require(X509_sign(certificate, issuer_key.get(), EVP_sha256()) > 0, "sign a certificate");
  return made;
}

std::string to_pem(const Cert& certificate) {
  return written_by([&](BIO* bio) { return PEM_write_bio_X509(bio, certificate.get()); });
}

std::string to_pem(const KeyPair& key) {
  return written_by(
      [&](BIO* bio) { return PEM_write_bio_PrivateKey(bio, key.get(), nullptr, nullptr, 0, nullptr, nullptr); });
}

std::string to_der(const Cert& certificate) {
  return written_by([&](BIO* bio) { return i2d_X509_bio(bio, certificate.get()); });
}

std::vector<Cert> certificates_in(std::string_view pem) {
  std::vector<Cert> found;
  const Bio bio = reading(pem);
  while (X509* certificate = PEM_read_bio_X509(bio.get(), nullptr, nullptr, nullptr))
    found.emplace_back(certificate, &X509_free);
  ERR_clear_error();
  return found;
}

KeyPair key_in(std::string_view pem) {
  KeyPair key{PEM_read_bio_PrivateKey(reading(pem).get(), nullptr, nullptr, nullptr), &EVP_PKEY_free};
  ERR_clear_error();
  return key;
}

}  // namespace xics::x509
