#include "daemon/cli/pack_command.hpp"

#include <fcntl.h>
#include <linux/magic.h>
#include <sys/stat.h>
#include <sys/vfs.h>
#include <unistd.h>

#include <nlohmann/json.hpp>

#include "daemon/cli/client.hpp"
#include "storage/base/limits.hpp"
#include "storage/base/text.hpp"
#include "sync/bundle/bundle.hpp"

namespace xics {
namespace {

bool on_one_disk(const Path& a, const Path& b) {
  struct stat first {};
  struct stat second {};
  return ::stat(a.c_str(), &first) == 0 && ::stat(b.c_str(), &second) == 0 && first.st_dev == second.st_dev;
}

// How large a bundle can be where it is to be written.
class OutputRoom {
 public:
  OutputRoom(const std::string& output, const Path& data) {
    std::error_code absent;
    const bool exists = std::filesystem::exists(output, absent);
    if (output == "-" || (exists && !std::filesystem::is_regular_file(output))) return;
    const Path folder = folder_of(exists ? std::filesystem::canonical(output) : Path{output});
    struct statfs disk {};
    if (::statfs(folder.c_str(), &disk) != 0 || disk.f_blocks == 0) return;
    free_ = free_disk_bytes(folder);
    // For the last block, the folder's entry and the file system's own records.
    slack_ = 2 * static_cast<std::uint64_t>(disk.f_bsize) + free_ / 256;
    const bool is_own_disk = on_one_disk(folder, data);
    if (is_own_disk) free_ -= std::min(free_ / 2, limits::disk_reserve_bytes);
    // The node makes the bundle in a file of its own first. See DataFolder::scratch_folder.
    const bool own_disk_is_low = free_disk_bytes(data) < 2 * limits::disk_reserve_bytes;
    if (own_disk_is_low ? on_one_disk(folder, std::filesystem::temp_directory_path()) : is_own_disk) free_ /= 2;
    if (const int descriptor = exists ? ::open(output.c_str(), O_WRONLY | O_CLOEXEC) : -1; descriptor >= 0)
      replaced_.emplace(descriptor, output);
    replaced_size_ = replaced_ && std::filesystem::hard_link_count(output) == 1 ? replaced_->size() : 0;
    bytes_ = free_ + replaced_size_ - std::min(free_ + replaced_size_, slack_);
    if (disk.f_type == MSDOS_SUPER_MAGIC) bytes_ = std::min<std::uint64_t>(bytes_, UINT32_MAX);
  }

  [[nodiscard]] std::uint64_t bytes() const { return bytes_; }

  // Where both do not fit, the file that is being replaced gives way from its end. A bundle is good up to a cut, so its
  // most urgent part lasts longest.
  void make_room_for(std::uint64_t size) const {
    if (!replaced_ || replaced_size_ == 0 || size + slack_ <= free_) return;
    const std::uint64_t kept = replaced_size_ - std::min(replaced_size_, size + slack_ - free_);
    if (::ftruncate(replaced_->descriptor(), static_cast<off_t>(kept)) != 0)
      fail_with_errno("write " + replaced_->path().string());
  }

 private:
  std::uint64_t bytes_ = UINT64_MAX;
  std::uint64_t free_ = 0;
  std::uint64_t slack_ = 0;
  std::optional<File> replaced_;
  std::uint64_t replaced_size_ = 0;
};

using StickBundles = std::vector<std::pair<Path, BundleContents>>;

// Those that can be read whole, smallest first.
StickBundles bundles_beside(const Path& output, const Identity& identity) {
  StickBundles bundles;
  for (const Path& path : files_in(folder_of(output), ".xics"))
    if (auto contents = std::filesystem::is_regular_file(path) ? contents_of(identity, path) : std::nullopt)
      bundles.emplace_back(path, std::move(*contents));
  std::stable_sort(bundles.begin(), bundles.end(), [](const auto& a, const auto& b) {
    return std::filesystem::file_size(a.first) < std::filesystem::file_size(b.first);
  });
  return bundles;
}

std::string files_of_each(const StickBundles& bundles) {
  Json all = Json::array();
  for (const auto& [path, contents] : bundles) {
    Json files = Json::array();
    for (const Hash& hash : contents.files) files.push_back(to_hex(view_of(hash)));
    all.push_back(std::move(files));
  }
  return json_text(all);
}

// The new bundle is on the disk by now, and is judged by what can be read back from it.
void remove_superseded(const StickBundles& bundles, const Path& output, const Identity& identity) {
  const auto written = contents_of(identity, output);
  if (!written) fail(Errc::damaged, "{} cannot be read back whole, so no bundle was removed", output.string());
  for (const auto& [path, contents] : bundles) {
    if (!written->includes(contents))
      tell("Kept {}: not all of it is in the new bundle.", path.string());
    else if (::unlink(path.c_str()) != 0)
      fail_with_errno("remove " + path.string());
  }
  File::open(folder_of(output)).sync();
}

void tell_what_was_packed(Response& response, std::uint64_t size) {
  const auto number = [&](const char* header) {
    return static_cast<std::uint64_t>(parse_integer(response.headers[header]).value_or(0));
  };
  tell("Packed {} and {} in {}.", counted(number("X-Revisions"), "edit"), counted(number("X-Files"), "file"),
       byte_size(size));
  std::vector<std::string> left;
  if (const std::uint64_t count = number("X-Left-Revisions"); count > 0)
    left.push_back(fmt::format("{} (of {})", counted(count, "edit"), response.headers["X-Left-Layers"]));
  if (const std::uint64_t count = number("X-Left-Files"); count > 0)
    left.push_back(fmt::format("{} ({})", counted(count, "file"), byte_size(number("X-Left-File-Bytes"))));
  if (!left.empty())
    tell("Left out {}, which did not fit{}.", joined(left, " and "),
         response.headers["X-Limited-By"] == "disk" ? " on this box's own disk, where the bundle is made" : "");
}

}  // namespace

int pack_command(const Arguments& arguments) {
  const std::string output = arguments.text("--output");
  const bool tidy = arguments.has("--tidy");
  const auto asked = arguments.has("--max-size") ? parse_bundle_size(arguments.text("--max-size")) : UINT64_MAX;
  if (!asked) throw UsageError{"--max-size must be a size such as 700M, not " + shown(arguments.text("--max-size"))};
  if (std::error_code absent; tidy && (output == "-" || std::filesystem::exists(output, absent)))
    throw UsageError{"with --tidy, -o must name a file that does not exist yet"};
  Client client{arguments};
  const OutputRoom room{output, client.folder().path()};
  if (room.bytes() == 0) fail(Errc::disk_full, "the disk of {} is full, so nothing was packed", output);
  const std::uint64_t most = std::min(*asked, room.bytes());
  const std::string query =
      query_string({{"for", arguments.text("--for")}, {"max_size", most == UINT64_MAX ? "" : std::to_string(most)}});
  const StickBundles others = tidy ? bundles_beside(output, client.folder().identity()) : StickBundles{};
  const Request request = tidy ? Request{"POST", "/api/bundle/beside" + query, {}, files_of_each(others)}
                               : Request{"GET", "/api/bundle" + query};
  Response response;
  std::uint64_t size = 0;
  write_output(output, [&](const ByteSink& sink) {
    response = client.call(request, [&](std::string_view bytes) {
      size += bytes.size();
      room.make_room_for(size);
      sink(bytes);
    });
  });
  if (response.headers["X-Recipient-Known"] == "false")
    tell("Note: this node has not heard of {}, so it packed everything.", shown(arguments.text("--for")));
  tell_what_was_packed(response, size);
  if (tidy) remove_superseded(others, output, client.folder().identity());
  return exit_done;
}

}  // namespace xics
