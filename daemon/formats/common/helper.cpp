#include "daemon/formats/common/helper.hpp"

#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <chrono>
#include <csignal>
#include <mutex>
#include <thread>

#include "storage/base/build_info.hpp"
#include "storage/base/error.hpp"
#include "storage/base/limits.hpp"
#include "storage/base/text.hpp"

namespace xics {
namespace {

// As a shell and the dynamic loader report it.
constexpr int cannot_start = 127;

Path helper_program(const HelperSettings& settings) {
  if (!settings.program.empty()) return std::filesystem::absolute(settings.program);
  std::error_code unknown;
  return std::filesystem::read_symlink("/proc/self/exe", unknown).parent_path() / "xics-gdal";
}

class HelperProcess {
 public:
  HelperProcess(std::vector<std::string> arguments, const Path& folder, const HelperSettings& settings,
                const File& output, const File& errors) {
    std::vector<char*> words;
    words.reserve(arguments.size() + 1);
    for (std::string& argument : arguments) words.push_back(argument.data());
    words.push_back(nullptr);
    // Nothing of the node's own, since GDAL takes settings and plug-ins from it.
    std::string temp = "TMPDIR=.";
    std::array<char*, 2> environment{temp.data(), nullptr};
    const auto both = [](std::uint64_t most) { return rlimit{most, most}; };
    const rlimit memory = both(static_cast<std::uint64_t>(settings.memory_mb) * limits::mib);
    const rlimit file_size = both(free_disk_bytes(folder) / 2);
    const rlimit no_core = both(0);
    pid_ = ::fork();
    if (pid_ < 0) fail_with_errno("start xics-gdal");
    if (pid_ > 0) return;
    // Only system calls from here: another thread may have held any lock at the fork.
    ::prctl(PR_SET_PDEATHSIG, SIGKILL);
#if !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__)
    ::setrlimit(RLIMIT_DATA, &memory);
#else
    static_cast<void>(memory);
#endif
    ::setrlimit(RLIMIT_FSIZE, &file_size);
    ::setrlimit(RLIMIT_CORE, &no_core);
    static_cast<void>(std::signal(SIGXFSZ, SIG_DFL));
    if (::chdir(folder.c_str()) == 0 && ::dup2(output.descriptor(), STDOUT_FILENO) >= 0 &&
        ::dup2(errors.descriptor(), STDERR_FILENO) >= 0) {
      // The daemon's sockets, which Asio opens without close-on-exec.
      ::closefrom(STDERR_FILENO + 1);
      ::close(STDIN_FILENO);
      if (::open("/dev/null", O_RDONLY) == STDIN_FILENO) ::execve(words[0], words.data(), environment.data());
    }
    ::_exit(cannot_start);
  }
  HelperProcess(const HelperProcess&) = delete;
  HelperProcess& operator=(const HelperProcess&) = delete;
  ~HelperProcess() {
    if (status_) return;
    ::kill(pid_, SIGKILL);
    ::waitpid(pid_, nullptr, 0);
  }

  // As waitpid gives it, once the process has ended.
  std::optional<int> status() {
    if (int status = 0; !status_ && ::waitpid(pid_, &status, WNOHANG) == pid_) status_ = status;
    return status_;
  }

 private:
  pid_t pid_;
  std::optional<int> status_;
};

// Its words may quote the file, so they are made safe for a terminal.
std::string helper_complaint(const File& errors) {
  std::string text{trimmed(errors.read_at(0, 600))};
  const bool readable = is_utf8(text);
  for (char& c : text)
    if (const auto byte = static_cast<unsigned char>(c); byte < 0x20 || (byte >= 0x7F && !readable)) c = ' ';
  return text;
}

void check_helper_ending(int status, const std::string& said, std::string_view job, const Path& program,
                         const HelperSettings& settings) {
  const int code = WIFEXITED(status) ? WEXITSTATUS(status) : -1;
  if (code == 0) return;
  if (code == helper_exit::bad_input) fail(Errc::invalid, "{}", said);
  if (code == helper_exit::failed && said.starts_with(helper_version_refusal))
    fail(Errc::unavailable,
         "to {0}, xics {1} needs its helper of the same version, and {2} is of another. Install version {1} of the "
         "package xics-gdal; from source, run tools/build",
         job, program_version(), program.string());
  if (code == helper_exit::failed) fail(Errc::unavailable, "{}", said);
  if (WIFSIGNALED(status) && WTERMSIG(status) == SIGXFSZ)
    fail(Errc::too_large, "the disk has too little room to {}. Nothing changed", job);
  // The loader and the C++ runtime have words of their own for it.
  if (code == helper_exit::out_of_memory || said.find(" map ") != std::string::npos ||
      said.find("annot allocate") != std::string::npos || said.find("bad_alloc") != std::string::npos)
    fail(Errc::too_large,
         "xics-gdal needed more than {} MB of memory to {}. Split the file, or raise helper.memory-mb in xics.toml",
         settings.memory_mb, job);
  if (code == cannot_start)
    fail(Errc::unavailable,
         "to {}, xics needs its helper {}, which {}. Install the package xics-gdal; from source, install GDAL and "
         "run tools/build",
         job, program.string(), said.empty() ? "is not there" : "cannot start (" + said + ')');
  fail(Errc::invalid, "xics-gdal crashed trying to {}, so the file is probably damaged. Nothing changed{}", job,
       said.empty() ? "" : " (" + said + ')');
}

}  // namespace

File Helper::run(std::string_view job, const TempFolder& folder, std::vector<std::string> arguments) const {
  // One at a time, so that the limit on memory is one for the box.
  static std::mutex turn;
  const std::lock_guard lock{turn};
  const TempFile output{folder.path()};
  const TempFile errors{folder.path()};
  const Path program = helper_program(settings);
  arguments.insert(arguments.begin(), {program.string(), "--for", std::string{program_version()}});
  HelperProcess process{std::move(arguments), folder.path(), settings, output, errors};
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::seconds{settings.seconds};
  while (!process.status()) {
    check_running();
    if (std::chrono::steady_clock::now() > deadline)
      fail(Errc::too_large, "xics-gdal took more than {} to {}. Split the file, or raise helper.seconds in xics.toml",
           counted(static_cast<std::uint64_t>(settings.seconds), "second"), job);
    std::this_thread::sleep_for(std::chrono::milliseconds{5});
  }
  check_helper_ending(*process.status(), helper_complaint(errors), job, program, settings);
  return File::open(output.path());
}

}  // namespace xics
