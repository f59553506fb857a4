#include <unistd.h>

#include <cstdio>

#include "daemon/formats/common/helper.hpp"
#include "daemon/formats/gdal/session.hpp"
#include "daemon/formats/ods/ods.hpp"
#include "daemon/formats/xls/xls.hpp"
#include "daemon/formats/xlsx/read_sheets.hpp"
#include "storage/base/build_info.hpp"

namespace xics::gdal {
namespace {

[[noreturn]] void refuse_command() {
  fail(Errc::unavailable, "{}, which is {}. Use `xics import` and `xics export`", helper_version_refusal,
       program_version());
}

void read_file_as(const std::string& driver, const Path& file, SpoolWriter& out) {
  // Only xics 0.1.0 asks for these. Later ones read them themselves.
  if (driver == "LIBKML" || driver == "GPX") refuse_command();
  if (driver == "XLSX") return xlsx::read_sheets(file, out);
  if (driver == "XLS") return xls::read_sheets(file, out);
  if (driver == "ODS") return ods::read_sheets(file, out);
  read_features(driver, file, out);
}

void run_command(std::vector<std::string> words) {
  const auto is = [&](std::string_view command, std::size_t arguments) {
    return words.size() == arguments + 1 && words[0] == command;
  };
  start();
  // Another version may read the same file differently, and nothing would show it. xics 0.1.0 names none, and is
  // served.
  if (words.size() > 1 && words[0] == "--for") {
    if (words[1] != program_version()) refuse_command();
    words.erase(words.begin(), words.begin() + 2);
  }
  const File out{STDOUT_FILENO, "the output"};
  if (words.size() > 2 && words[0] == "read") {
    SpoolWriter spool{out};
    for (auto file = words.begin() + 2; file != words.end(); ++file) read_file_as(words[1], *file, spool);
    spool.finish();
  } else if (is("write", 3)) {
    write_features(words[1], read_spool(File::open(words[2])), words[3]);
  } else if (is("transform", 2)) {
    transform_positions(words[1], File::open(words[2]), out);
  } else if (is("tiles", 4)) {
    make_tiles(words[1], words[2], words[3], words[4]);
  } else {
    refuse_command();
  }
  check();
}

}  // namespace
}  // namespace xics::gdal

int main(int argc, char** argv) {
  using namespace xics;
  try {
    gdal::run_command({argv + 1, argv + argc});
    return 0;
  } catch (const std::bad_alloc&) {
    return helper_exit::out_of_memory;
  } catch (const std::exception& thrown) {
    static_cast<void>(std::fprintf(stderr, "%s\n", thrown.what()));
    return as_error(thrown).is_bad_input() ? helper_exit::bad_input : helper_exit::failed;
  }
}
