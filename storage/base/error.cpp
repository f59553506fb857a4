#include "storage/base/error.hpp"

#include <array>
#include <cerrno>
#include <system_error>

namespace xics {

std::string_view name_of(Errc code) {
  static constexpr std::array<std::string_view, 13> names{
      "invalid",  "not_found", "not_here_yet", "conflict",      "unauthorized", "forbidden", "too_large",
      "too_many", "disk_full", "damaged",      "newer_version", "unavailable",  "io"};
  return names.at(static_cast<std::size_t>(code));
}

Error Error::at(std::string_view place) const { return Error{code_, fmt::format("{}: {}", place, what()), field_}; }

Error as_error(const std::exception& thrown) {
  const auto* known = dynamic_cast<const Error*>(&thrown);
  return known != nullptr ? *known : Error{Errc::io, thrown.what()};
}

void fail_with_errno(std::string_view action) {
  const int number = errno;
  const bool full = number == ENOSPC || number == EDQUOT;
  fail(full ? Errc::disk_full : Errc::io, "cannot {}: {}", action, std::generic_category().message(number));
}

}  // namespace xics
