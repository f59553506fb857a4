#include "sync/message/set_aside.hpp"

#include "storage/base/error.hpp"
#include "storage/base/hash.hpp"

namespace xics {

Path set_aside_folder(const Path& data_folder) { return data_folder / "set-aside"; }

void set_aside(const Path& data_folder, std::string_view zip, std::string_view sender, std::string_view reason) {
  // The sender still holds what is refused, so a flood of them need not fill the disk.
  constexpr std::size_t most_kept = 100;
  const Path stem = set_aside_folder(data_folder) / to_hex(short_hash(zip));
  if (count_set_aside(data_folder) >= most_kept) return;
  make_folder(set_aside_folder(data_folder));
  write_file(stem.string() + ".txt", fmt::format("From {}: {}\n", sender, reason));
  write_file(stem.string() + ".zip", zip);
}

std::size_t count_set_aside(const Path& data_folder) {
  std::size_t count = 0;
  std::error_code no_folder;
  for (const auto& entry : std::filesystem::directory_iterator{set_aside_folder(data_folder), no_folder})
    if (entry.path().extension() == ".zip") ++count;
  return count;
}

}  // namespace xics
