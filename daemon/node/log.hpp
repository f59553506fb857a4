#pragma once

#include <fmt/core.h>

// One line per event on standard error. Never log a secret or a feature's values.
namespace xics {

// Numbered as in syslog.
enum class Severity { error = 3, warning = 4, info = 6 };

void write_log(Severity severity, std::string_view line);

template <typename... Args>
void log(Severity severity, fmt::format_string<Args...> text, Args&&... args) {
  write_log(severity, fmt::format(text, std::forward<Args>(args)...));
}

}  // namespace xics
