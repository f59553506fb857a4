#include "daemon/connectors/gateway/inbox.hpp"

#include <sys/stat.h>

#include <algorithm>

#include "daemon/exchange/file_date.hpp"
#include "daemon/exchange/import.hpp"
#include "daemon/formats/shapefile/parts.hpp"
#include "daemon/node/log.hpp"
#include "storage/base/charset.hpp"
#include "storage/base/limits.hpp"
#include "storage/base/text.hpp"
#include "sync/sip4d/package_reader.hpp"

namespace xics {
namespace {

constexpr std::string_view drill_subfolder = "drill";
constexpr std::string_view failed_subfolder = "failed";
// Leaves room in a name of 255 bytes for what is added to it.
constexpr std::size_t longest_stem = 210;
constexpr std::string_view reason_ending = ".reason.txt";

bool is_sip4d_zip(const File& file) { return file.read_at(0, 2) == "PK" && sip4d::is_package(ZipReader{file}); }

ImportReport import_arrival(Node& node, const Path& path, std::optional<Mode> mode,
                            const std::vector<std::string>& keys) {
  const std::string raw = path.filename().string();
  const std::string name = is_utf8(raw) ? raw : decoded(raw, "CP932").value_or("");
  const auto file = ascii_lower(raw).ends_with(".shp") ? zipped_shapefile(path, node.folder.temp_folder())
                                                       : std::make_shared<File>(File::open(path));
  if (file->size() > limits::import_bytes)
    fail(Errc::too_large, "it has {}; the limit is {}", byte_size(file->size()), byte_size(limits::import_bytes));
  // Only a SIP4D-ZIP says what it is, and here nobody is asked.
  if (!mode && (ascii_lower(name).find("drill") != SIZE_MAX || name.find("訓練") != SIZE_MAX) && !is_sip4d_zip(*file))
    fail(Errc::invalid, "its name suggests a drill. Put it in the folder {}/, or rename it if it is real",
         drill_subfolder);
  return import_file(
      node, *file,
      {.name = name, .mode = mode, .user = {"", "inbox"}, .possible_keys = keys, .modified = time_saved(path)});
}

void write_note(const Path& target, const std::string& words) {
  const TempFile note{target.parent_path()};
  note.write(words);
  ::fchmod(note.descriptor(), 0644);
  note.keep_as(target);
}

}  // namespace

InboxFolder::InboxFolder(Node& node, Path folder, std::vector<std::string> keys)
    : node_{node},
      folder_{std::move(folder)},
      keys_{std::move(keys)},
      arrivals_{folder_},
      drill_arrivals_{folder_ / drill_subfolder} {}

void InboxFolder::serve() {
  std::exception_ptr unmoved;
  const auto take_all = [&](Arrivals& arrivals, std::optional<Mode> mode) {
    for (const Arrivals::Arrival& arrival : arrivals.complete()) {
      if (!moves_.contains(arrival.state)) take(arrival, mode);
      const auto imported = moves_.find(arrival.state);
      if (imported == moves_.end()) continue;
      // One file that cannot be moved must not keep the later ones out.
      try {
        imported->second();
        moves_.erase(imported);
      } catch (const std::exception&) {
        unmoved = std::current_exception();
      }
    }
  };
  take_all(arrivals_, std::nullopt);
  if (std::filesystem::is_directory(folder_ / drill_subfolder)) take_all(drill_arrivals_, Mode::drill);
  if (unmoved) std::rethrow_exception(unmoved);
}

void InboxFolder::take(const Arrivals::Arrival& arrival, std::optional<Mode> mode) {
  node_.check_running();
  std::string outcome;
  std::vector<std::string> details;
  std::string left;
  bool failed = true;
  try {
    ImportReport report = import_arrival(node_, arrival.files[0], mode, keys_);
    failed = report.rejected > 0;
    outcome = fmt::format("{} {}: {} created, {} updated, {} unchanged, {} rejected", name_of(report.layer.mode),
                          report.layer.id, report.created, report.updated, report.unchanged, report.rejected);
    details = std::move(report.warnings);
    if (!report.left.empty()) {
      left = details.back();
      details.pop_back();
    }
  } catch (const std::exception& error) {
    if (node_.stopping || as_error(error).code() == Errc::disk_full) throw;
    outcome = "Nothing was imported";
    details = {error.what()};
  }
  // Its writer had only paused, and it will be read again when it is whole.
  if (Arrivals::state_of(arrival.files) != arrival.state) return;
  log(failed ? Severity::warning : Severity::info, "inbox: {}: {}", shown(arrival.files[0].filename().string()),
      outcome);
  if (!left.empty()) log(Severity::warning, "inbox: {}", left);
  const std::string words = details.empty() ? "" : fmt::format("{}.\n{}\n", outcome, joined(details, "\n"));
  moves_[arrival.state] = [this, files = arrival.files, failed, words, left] {
    put_away(files, failed ? failed_subfolder : "done", std::string{failed ? reason_ending : ".warnings.txt"}, words);
    if (left.empty()) return;
    make_folder(folder_ / "left");
    write_note(folder_ / "left" / (files[0].filename().string().substr(0, longest_stem) + ".txt"), left + '\n');
  };
}

void InboxFolder::put_away(const std::vector<Path>& files, std::string_view subfolder, const std::string& ending,
                           const std::string& words) const {
  const Path folder = folder_ / subfolder;
  make_folder(folder);
  std::string suffix;
  const auto target_of = [&](const Path& file) {
    return folder / (file.stem().string().substr(0, longest_stem) + suffix + file.extension().string().substr(0, 16));
  };
  for (int copy = 2; std::ranges::any_of(files, [&](const Path& file) { return exists(target_of(file)); }); ++copy)
    suffix = fmt::format(" ({})", copy);
  if (!words.empty()) write_note(target_of(files[0]).string() + ending, words);
  for (const Path& file : files) move_file(file, target_of(file));
}

std::size_t count_failed_imports(const Path& inbox) {
  std::size_t count = 0;
  std::error_code none;
  for (const auto& entry : std::filesystem::directory_iterator{inbox / failed_subfolder, none})
    if (const std::string name = entry.path().string(); name.ends_with(reason_ending))
      count += std::filesystem::exists(name.substr(0, name.size() - reason_ending.size()), none) ? 1U : 0U;
  return count;
}

}  // namespace xics
