pkg_check_modules(DAEMON_LIBS REQUIRED IMPORTED_TARGET tomlplusplus libsystemd zlib openssl expat)
pkg_check_modules(IMAGE_LIBS REQUIRED IMPORTED_TARGET libturbojpeg libexif libpng libwebp stb)
find_package(Boost 1.81 REQUIRED)

add_subdirectory(web)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS rooms.txt)
file(STRINGS rooms.txt rooms REGEX "^[a-z]+$")
list(REMOVE_ITEM rooms web)
add_library(xics_daemon STATIC)
xics_sources(xics_daemon ${rooms})
target_link_libraries(xics_daemon PUBLIC xics_sync
  PRIVATE xics_warnings xics_web ${CMAKE_DL_LIBS} Boost::headers PkgConfig::DAEMON_LIBS PkgConfig::IMAGE_LIBS)

# Only its headers: the library is loaded by a node that feeds a database, and a field box need not have it.
find_path(LIBPQ_HEADERS libpq-fe.h PATH_SUFFIXES postgresql REQUIRED)
target_include_directories(xics_daemon SYSTEM PRIVATE "${LIBPQ_HEADERS}")

set(formats "${CMAKE_CURRENT_SOURCE_DIR}/formats")
xics_embed(xics_daemon model_files "${formats}/sip4d" "${formats}/sip4d/models.json")
xics_embed(xics_daemon tone_files "${formats}/common" "${formats}/common/tones.json")
xics_embed(xics_daemon header_files "${formats}/common/text" "${formats}/common/text/headers.json")
xics_embed(xics_daemon openapi_files "${CMAKE_CURRENT_SOURCE_DIR}/api/ogc" "${CMAKE_CURRENT_SOURCE_DIR}/api/ogc/openapi.json")
set(atlas "${CMAKE_CURRENT_SOURCE_DIR}/atlas/reading")
xics_embed(xics_daemon atlas_layout_files "${atlas}" "${atlas}/layouts.json")
xics_embed(xics_daemon task_kind_files "${CMAKE_CURRENT_SOURCE_DIR}/work" "${CMAKE_CURRENT_SOURCE_DIR}/work/task_kinds.json")
file(GLOB form_parts CONFIGURE_DEPENDS work/reports/form4/*)
xics_embed(xics_daemon form4_parts "${CMAKE_CURRENT_SOURCE_DIR}/work/reports/form4" ${form_parts})

add_executable(xics main.cpp)
target_link_libraries(xics PRIVATE xics_daemon xics_warnings)
install(TARGETS xics)

add_subdirectory(formats/gdal)
