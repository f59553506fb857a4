pkg_check_modules(DAEMON_LIBS REQUIRED IMPORTED_TARGET tomlplusplus libsystemd zlib openssl)
pkg_check_modules(IMAGE_LIBS REQUIRED IMPORTED_TARGET libturbojpeg libexif libpng libwebp stb)
find_package(Boost 1.81 REQUIRED)

add_subdirectory(web)
xics_library(xics_daemon)
target_link_libraries(xics_daemon PUBLIC xics_sync PRIVATE xics_web ${CMAKE_DL_LIBS} Boost::headers PkgConfig::DAEMON_LIBS PkgConfig::IMAGE_LIBS)

xics_embed(xics_daemon export_data_files "${CMAKE_CURRENT_SOURCE_DIR}/exports"
           "${CMAKE_CURRENT_SOURCE_DIR}/exports/models.json" "${CMAKE_CURRENT_SOURCE_DIR}/exports/tones.json")

file(GLOB_RECURSE form_parts CONFIGURE_DEPENDS reports/form4/*)
xics_embed(xics_daemon form4_parts "${CMAKE_CURRENT_SOURCE_DIR}/reports/form4" ${form_parts})

# A clock that shows a time before this cannot be right. SOURCE_DATE_EPOCH sets it for a reproducible build.
string(TIMESTAMP build_date "%Y-%m-%d" UTC)
configure_file(node/build_info.cpp.in build_info.cpp)
target_sources(xics_daemon PRIVATE "${CMAKE_CURRENT_BINARY_DIR}/build_info.cpp")

add_executable(xics main.cpp)
target_link_libraries(xics PRIVATE xics_daemon xics_warnings)
install(TARGETS xics)

add_subdirectory(gdal)
