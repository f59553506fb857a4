#include "tests/support/failing_disk.hpp"

#include <sqlite3.h>

namespace xics::test {
namespace {

void apply_change(std::string& file, std::size_t offset, std::string_view bytes) {
  file.resize(std::max(file.size(), offset + bytes.size()));
  file.replace(offset, bytes.size(), bytes);
}

}  // namespace

// Files are opened by the real VFS, and those in the folder then get a copy of its methods with three replaced.
struct FailingVfs {
  static inline FailingDisk* disk = nullptr;
  static inline sqlite3_vfs* real = nullptr;
  static inline sqlite3_vfs vfs{};
  struct Opened {
    FailingDisk::Tracked* tracked;
    const sqlite3_io_methods* real;
    sqlite3_io_methods methods;
  };
  static inline std::map<sqlite3_file*, Opened> opened;

  static int write(sqlite3_file* file, const void* data, int size, sqlite3_int64 offset) {
    disk->before_change_();
    const Opened& state = opened.at(file);
    state.tracked->unsynced.push_back({static_cast<std::size_t>(offset),
                                       std::string{static_cast<const char*>(data), static_cast<std::size_t>(size)}});
    return state.real->xWrite(file, data, size, offset);
  }

  static int truncate(sqlite3_file* file, sqlite3_int64 size) {
    disk->before_change_();
    opened.at(file).tracked->unsynced.push_back({static_cast<std::size_t>(size), std::nullopt});
    return opened.at(file).real->xTruncate(file, size);
  }

  static int sync(sqlite3_file* file, int /*flags*/) {
    disk->before_change_();
    FailingDisk::Tracked& tracked = *opened.at(file).tracked;
    for (const FailingDisk::Change& change : std::exchange(tracked.unsynced, {}))
      change.bytes ? apply_change(tracked.synced, change.offset, *change.bytes) : tracked.synced.resize(change.offset);
    return SQLITE_OK;
  }

  static int open(sqlite3_vfs* /*self*/, const char* name, sqlite3_file* file, int flags, int* granted) {
    const int result = real->xOpen(real, name, file, flags, granted);
    if (result != SQLITE_OK || name == nullptr || Path{name}.parent_path() != disk->folder_) return result;
    const auto [place, is_new] = disk->files_.try_emplace(Path{name}.filename());
    if (is_new) place->second.synced = read_file(name);
    Opened& state = opened[file] = {&place->second, file->pMethods, *file->pMethods};
    state.methods.xWrite = &write;
    state.methods.xTruncate = &truncate;
    state.methods.xSync = &sync;
    file->pMethods = &state.methods;
    return result;
  }
};

FailingDisk::FailingDisk(Path folder, std::function<void()> before_change)
    : folder_{std::move(folder)}, before_change_{std::move(before_change)} {
  FailingVfs::disk = this;
  FailingVfs::real = sqlite3_vfs_find(nullptr);
  FailingVfs::vfs = *FailingVfs::real;
  FailingVfs::vfs.zName = "failing";
  FailingVfs::vfs.xOpen = &FailingVfs::open;
  sqlite3_vfs_register(&FailingVfs::vfs, 1);
}

FailingDisk::~FailingDisk() {
  sqlite3_vfs_unregister(&FailingVfs::vfs);
  sqlite3_vfs_register(FailingVfs::real, 1);
  FailingVfs::opened.clear();
}

std::map<std::string, std::string> FailingDisk::after_power_cut(Random& random) const {
  constexpr std::size_t sector = 512;
  constexpr std::array<std::size_t, 4> chances{0, 50, 97, 100};
  std::map<std::string, std::string> files;
  for (const auto& [name, tracked] : files_) {
    std::string& file = files[name] = tracked.synced;
    const std::size_t chance = random.pick(chances);
    for (const Change& change : tracked.unsynced) {
      if (!change.bytes && random.percent(chance)) file.resize(change.offset);
      for (std::size_t at = 0; change.bytes && at < change.bytes->size(); at += sector) {
        const std::string_view piece = std::string_view{*change.bytes}.substr(at, sector);
        if (random.percent(chance))
          apply_change(file, change.offset + at, piece);
        else if (random.percent(10))
          apply_change(file, change.offset + at, random.bytes(piece.size()));
      }
    }
  }
  return files;
}

}  // namespace xics::test
