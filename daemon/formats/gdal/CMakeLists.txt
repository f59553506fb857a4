# xics-gdal, the helper that reads and writes GIS files. A node works without it, and then says what to install.
# Where GDAL's development package cannot be installed, tools/lib/packages.sh unpacks its headers into build/gdal.
set(unpacked "${PROJECT_SOURCE_DIR}/build/gdal")
find_path(GDAL_HEADERS gdal.h PATHS "${unpacked}/usr/include" PATH_SUFFIXES gdal)
find_library(GDAL_LIBRARY gdal PATHS "${unpacked}")
pkg_check_modules(HELPER_LIBS IMPORTED_TARGET libseccomp expat)
if(NOT GDAL_HEADERS OR NOT GDAL_LIBRARY OR NOT HELPER_LIBS_FOUND)
  message(WARNING "xics-gdal will not be built: it needs the headers and libraries of GDAL, libseccomp and expat")
  return()
endif()

add_executable(xics-gdal)
xics_sources(xics-gdal .)
target_include_directories(xics-gdal SYSTEM PRIVATE "${GDAL_HEADERS}")
target_link_libraries(xics-gdal PRIVATE xics_daemon xics_warnings PkgConfig::HELPER_LIBS "${GDAL_LIBRARY}")
# The link in build/gdal is for the linker alone: the library itself is where the loader looks.
if(GDAL_LIBRARY STREQUAL "${unpacked}/libgdal.so")
  set_target_properties(xics-gdal PROPERTIES SKIP_BUILD_RPATH ON)
endif()
# Whatever builds the program builds its helper.
add_dependencies(xics xics-gdal)
install(TARGETS xics-gdal COMPONENT gdal)
