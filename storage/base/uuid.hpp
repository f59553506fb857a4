#pragma once

#include <compare>

#include "storage/base/bytes.hpp"

namespace xics {

struct Uuid {
  ByteArray<16> bytes{};

  static Uuid random();
  // The same for the same arguments on every node, so that what is made twice is one feature.
  static Uuid derived(std::string_view scope, std::string_view key);
  // 8-4-4-4-12 hexadecimal digits in either case.
  static std::optional<Uuid> parse(std::string_view text);

  [[nodiscard]] std::string text() const;
  auto operator<=>(const Uuid&) const = default;
};

}  // namespace xics
