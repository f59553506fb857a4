#include "daemon/node/log.hpp"

#include <cstdio>
#include <cstdlib>

#include "daemon/node/clock.hpp"

namespace xics {

void write_log(Severity severity, std::string_view line) {
  // The journal adds the time itself, and reads the severity from this prefix.
  static const bool to_journal = std::getenv("JOURNAL_STREAM") != nullptr;
  const char* word = severity == Severity::info ? "" : severity == Severity::warning ? "warning: " : "error: ";
  const std::string text = to_journal ? fmt::format("<{}>{}\n", static_cast<int>(severity), line)
                                      : fmt::format("{} {}{}\n", format_stamp(read_system_clock().time), word, line);
  static_cast<void>(std::fwrite(text.data(), 1, text.size(), stderr));
}

}  // namespace xics
