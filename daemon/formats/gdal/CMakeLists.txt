# xics-gdal, the helper that reads and writes GIS files. A node works without it, and then says what to install.
# Only the library is needed, not its headers: see gdal_api.hpp.
find_library(GDAL_LIBRARY NAMES libgdal.so.32)
pkg_check_modules(HELPER_LIBS IMPORTED_TARGET libseccomp expat)
if(NOT GDAL_LIBRARY OR NOT HELPER_LIBS_FOUND)
  message(WARNING "xics-gdal will not be built: it needs libgdal32, libseccomp-dev and libexpat1-dev")
  return()
endif()

add_executable(xics-gdal)
xics_sources(xics-gdal .)
target_link_libraries(xics-gdal PRIVATE xics_daemon xics_warnings PkgConfig::HELPER_LIBS "${GDAL_LIBRARY}")
# Whatever builds the program builds its helper.
add_dependencies(xics xics-gdal)
install(TARGETS xics-gdal COMPONENT gdal)
