#include "daemon/connectors/gateway/arrivals.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>

#include <algorithm>
#include <csignal>
#include <set>

#include "daemon/formats/shapefile/parts.hpp"
#include "storage/base/limits.hpp"
#include "storage/base/text.hpp"

namespace xics {
namespace {

using namespace std::chrono_literals;

// What copying programs, browsers and Excel name a file that is not yet, or never, the real one.
bool is_working_name(const Path& file) {
  const std::string name = ascii_lower(file.filename().string());
  const auto endings = split(".tmp .temp .part .partial .filepart .crdownload ~ thumbs.db desktop.ini", ' ');
  return name.starts_with('.') || name.starts_with("~$") || name == column_names_member ||
         std::ranges::any_of(endings, [&](std::string_view ending) { return name.ends_with(ending); });
}

File open_without_waiting(const Path& path) {
  return {::open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK | O_NOFOLLOW), path};
}

// The kernel grants a lease only on a file that nobody has open for writing. It tells only the file's owner, and root.
bool is_being_written(const Path& path) {
  const File file = open_without_waiting(path);
  // A writer that came during the lease would raise SIGIO, which ends a process.
  if (::fcntl(file.descriptor(), F_SETSIG, SIGURG) != 0) return false;
  if (::fcntl(file.descriptor(), F_SETLEASE, F_RDLCK) != 0) return errno == EAGAIN;
  ::fcntl(file.descriptor(), F_SETLEASE, F_UNLCK);
  return false;
}

// How long it must have stood still. A writer that pauses is told from one that has finished by how the file ends.
std::chrono::milliseconds patience_for(const std::vector<Path>& files) {
  constexpr auto for_whole = 250ms;
  constexpr auto for_open_ended = 3s;
  constexpr auto for_cut_short = 10s;
  const auto has = [&](std::string_view ending) {
    return std::ranges::any_of(files,
                               [&](const Path& each) { return ascii_lower(each.extension().string()) == ending; });
  };
  if (has(".shp") || is_shapefile_companion(files[0]))
    return has(".shp") && has(".shx") && has(".dbf") && has(".prj") ? for_open_ended : for_cut_short;
  const File file = open_without_waiting(files[0]);
  if (file.descriptor() < 0) return for_cut_short;
  const std::string start = file.read_at(0, 64);
  const std::string end = file.read_at(file.size() - std::min<std::uint64_t>(file.size(), limits::kib), limits::kib);
  if (start.starts_with("PK")) return end.find("PK\5\6") != std::string::npos ? for_whole : for_cut_short;
  const bool is_json = start.find('{') < 4;
  const bool ends_well = is_json ? trimmed(end).ends_with('}') : end.ends_with('\n') || trimmed(end).ends_with('>');
  return ends_well ? for_open_ended : for_cut_short;
}

std::vector<std::vector<Path>> grouped_files(const Path& folder) {
  std::set<Path> files;
  for (const auto& entry : std::filesystem::directory_iterator{folder})
    // Not through a link, which would let whoever can write here import any file of this box.
    if (std::error_code gone; is_regular_file(entry.symlink_status(gone)) && !is_working_name(entry.path()))
      files.insert(entry.path());
  std::vector<std::vector<Path>> groups;
  for (const Path& file : std::set{files}) {
    if (ascii_lower(file.extension().string()) != ".shp") continue;
    groups.push_back(shapefile_parts(file));
    std::erase_if(groups.back(), [&](const Path& part) { return files.erase(part) == 0; });
  }
  for (const Path& file : files) groups.push_back({file});
  return groups;
}

}  // namespace

std::string Arrivals::state_of(const std::vector<Path>& files) {
  std::string state;
  for (const Path& file : files) {
    struct stat status {};
    ::lstat(file.c_str(), &status);
    // The time comes first and has a fixed width, so states sort by age.
    state += fmt::format("{:020}.{:09} {} {};", status.st_mtim.tv_sec, status.st_mtim.tv_nsec, status.st_size,
                         status.st_ino);
  }
  return state;
}

std::vector<Arrivals::Arrival> Arrivals::complete() {
  const Clock::time_point now = Clock::now();
  std::map<Path, Sighting> seen;
  std::vector<Arrival> ready;
  for (std::vector<Path>& files : grouped_files(folder_)) {
    const std::string state = state_of(files);
    const auto before = seen_.find(files[0]);
    const Clock::time_point since = before != seen_.end() && before->second.state == state ? before->second.since : now;
    seen[files[0]] = {state, since};
    if (now - since >= patience_for(files) && std::ranges::none_of(files, is_being_written))
      ready.push_back({std::move(files), state});
  }
  seen_ = std::move(seen);
  std::ranges::stable_sort(ready, {}, &Arrival::state);
  return ready;
}

}  // namespace xics
