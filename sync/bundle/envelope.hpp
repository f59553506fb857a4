#pragma once

#include <memory>

#include "storage/base/file.hpp"
#include "sync/secure/keys.hpp"

// The outside of a bundle: records that only the fleet can read, each signed by the packer together with all before it.
// So a file that is cut short is good up to the cut. See docs/developers/protocol.md.
namespace xics {

struct SecretStream;

class EnvelopeWriter {
 public:
  // The identity must outlive the writer.
  EnvelopeWriter(const Identity& identity, ByteSink sink);
  ~EnvelopeWriter();
  void add(std::string_view record);
  // What a record adds to the file besides its own bytes.
  static constexpr std::uint64_t record_overhead = 85;

 private:
  const Identity& identity_;
  ByteSink sink_;
  std::unique_ptr<SecretStream> stream_;
};

class EnvelopeReader {
 public:
  // Throws for a file that is no bundle, or another fleet's.
  EnvelopeReader(const Identity& identity, const File& file);
  ~EnvelopeReader();

  [[nodiscard]] const Certificate& packer() const { return packer_; }
  // Differs for every bundle.
  [[nodiscard]] const std::string& id() const { return id_; }
  // Nothing at the end of the file. Throws Errc::invalid where it is cut short or altered.
  std::optional<std::string> next();
  [[nodiscard]] std::uint64_t offset() const { return offset_; }

 private:
  const File& file_;
  std::uint64_t offset_ = 0;
  std::unique_ptr<SecretStream> stream_;
  Certificate packer_;
  std::string id_;
};

bool is_bundle(std::string_view first_bytes);

}  // namespace xics
