#include <cmath>

#include "storage/base/text.hpp"
#include "sync/bundle/bundle.hpp"

namespace xics {

std::optional<std::uint64_t> parse_bundle_size(std::string_view text) {
  constexpr std::string_view prefixes = "kmgt";
  constexpr double largest = 1e19;
  std::string rest = ascii_lower(trimmed(text));
  if (rest.ends_with('b')) rest.pop_back();
  const bool binary = rest.ends_with('i');
  if (binary) rest.pop_back();
  const std::size_t prefix = rest.empty() ? std::string_view::npos : prefixes.find(rest.back());
  const bool scaled = prefix != std::string_view::npos;
  if (scaled) rest.pop_back();
  const auto number = parse_double(trimmed(rest));
  if (!number || (binary && !scaled)) return std::nullopt;
  const double bytes = *number * std::pow(binary ? 1024.0 : 1000.0, scaled ? static_cast<double>(prefix + 1) : 0.0);
  return bytes >= 1 && bytes < largest ? std::optional{static_cast<std::uint64_t>(bytes)} : std::nullopt;
}

}  // namespace xics
