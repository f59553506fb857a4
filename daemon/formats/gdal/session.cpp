#include "daemon/formats/gdal/session.hpp"

#include <gdal_frmts.h>
#include <ogrsf_frmts.h>
#include <seccomp.h>

#include <cerrno>

#include "storage/base/text.hpp"

namespace xics::gdal {
namespace {

std::string first_failure;
bool ran_out_of_memory = false;

void note_failure(CPLErr severity, CPLErrorNum number, const char* message) {
  if (severity < CE_Failure) return;
  if (first_failure.empty()) first_failure = message;
  // Some drivers catch the exception, and report it as if the file were damaged.
  if (number == CPLE_OutOfMemory || std::string_view{message}.find("bad_alloc") != std::string_view::npos)
    ran_out_of_memory = true;
}

// Listing what is forbidden, because what GDAL's hundred libraries need differs from one processor to the next.
void give_up_network_and_programs() {
  const std::unique_ptr<void, decltype(&seccomp_release)> filter{seccomp_init(SCMP_ACT_ALLOW), &seccomp_release};
  bool confined = filter != nullptr;
  for (const int call : {SCMP_SYS(socket), SCMP_SYS(connect), SCMP_SYS(io_uring_setup), SCMP_SYS(execve),
                         SCMP_SYS(execveat), SCMP_SYS(ptrace), SCMP_SYS(process_vm_writev), SCMP_SYS(kill)})
    confined = confined && seccomp_rule_add(filter.get(), SCMP_ACT_ERRNO(EPERM), call, 0) == 0;
  if (!confined || seccomp_load(filter.get()) != 0)
    fail(Errc::unavailable, "xics-gdal cannot shut itself off from the network: this kernel has no seccomp");
}

}  // namespace

#ifdef __SANITIZE_ADDRESS__
// The search for leaks needs ptrace, which has been given up.
extern "C" int __lsan_is_turned_off() { return 1; }
#elif defined(__SANITIZE_THREAD__)
// GDAL takes its own locks in both orders as it starts, on this one thread.
extern "C" const char* __tsan_default_options() { return "detect_deadlocks=0"; }
#endif

void start() {
  give_up_network_and_programs();
  CPLSetErrorHandler(&note_failure);
  for (const auto& [key, value] : {std::pair{"GDAL_CACHEMAX", "64"},
                                   {"GDAL_PAM_ENABLED", "NO"},
                                   {"OGR_SQLITE_SYNCHRONOUS", "OFF"},
                                   {"OGR_CURRENT_DATE", "2000-01-01T00:00:00.000Z"}})
    CPLSetConfigOption(key, value);
  for (const auto add_driver : {&RegisterOGRShape, &RegisterOGRGeoPackage, &RegisterOGRXLSX, &GDALRegister_GTiff})
    add_driver();
}

void check() {
  if (ran_out_of_memory) throw std::bad_alloc{};
  if (!first_failure.empty()) throw Error{Errc::invalid, std::exchange(first_failure, {})};
}

void forgive() { first_failure.clear(); }

// What GDALClose returns depends on GDAL's version. Its failures come through check() in all of them.
Handle own_dataset(GDALDatasetH dataset) {
  return own<void>(dataset, [](GDALDatasetH closed) { GDALClose(closed); });
}

Handle open(const Path& file, const char* driver, unsigned kind, std::vector<const char*> options) {
  const std::array<const char*, 2> only{driver, nullptr};
  options.push_back(nullptr);
  try {
    return own_dataset(GDALOpenEx(file.c_str(), kind | GDAL_OF_VERBOSE_ERROR, only.data(), options.data(), nullptr));
  } catch (const Error& error) {
    throw error.at("it is damaged or was cut short");
  }
}

Handle crs_from(const std::string& definition) {
  const auto code = definition.starts_with("EPSG:") ? parse_integer(definition.substr(5)) : std::nullopt;
  Handle crs{OSRNewSpatialReference(code ? nullptr : definition.c_str()), &OSRRelease};
  if (!crs || (code && OSRImportFromEPSG(crs.get(), static_cast<int>(*code)) != OGRERR_NONE))
    fail(Errc::invalid, "the coordinate system {} is not known; give another with --crs", shown(definition));
  OSRSetAxisMappingStrategy(crs.get(), OAMS_TRADITIONAL_GIS_ORDER);
  return crs;
}

}  // namespace xics::gdal
