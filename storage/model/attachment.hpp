#pragma once

#include "storage/base/hash.hpp"
#include "storage/model/feature.hpp"

namespace xics {

// A file by its content.
struct Blob {
  Hash sha256{};
  std::uint64_t size = 0;
  bool operator==(const Blob&) const = default;
};

// What an attachment's cell says. The bytes travel apart from it.
struct Attachment {
  std::string name;
  std::string media_type;
  Blob original;
  std::optional<Blob> thumbnail{};

  // From the content and the name, so that sending a file twice attaches it once.
  [[nodiscard]] std::string id() const;
  [[nodiscard]] std::string cell_name() const { return std::string{cell::attachment_prefix} + id(); }
  [[nodiscard]] Value to_value() const;
  // Nothing for a cell that is no attachment, or one that was removed.
  static std::optional<Attachment> from_cell(std::string_view name, const Value& value);
};

std::vector<Attachment> attachments_of(const Feature& feature);

}  // namespace xics
