pkg_check_modules(STORAGE_LIBS REQUIRED IMPORTED_TARGET sqlite3 libsodium libutf8proc geographiclib fmt nlohmann_json zlib)

xics_library(xics_storage)
target_link_libraries(xics_storage PUBLIC PkgConfig::STORAGE_LIBS Threads::Threads)

# A clock that shows a time before this cannot be right. SOURCE_DATE_EPOCH sets it for a reproducible build.
string(TIMESTAMP build_date "%Y-%m-%d" UTC)
configure_file(base/build_info.cpp.in build_info.cpp)
target_sources(xics_storage PRIVATE "${CMAKE_CURRENT_BINARY_DIR}/build_info.cpp")

file(GLOB layers CONFIGURE_DEPENDS layers/*.json)
xics_embed(xics_storage shipped_layer_files "${CMAKE_CURRENT_SOURCE_DIR}/layers" ${layers})
xics_embed(xics_storage implied_status_files "${CMAKE_CURRENT_SOURCE_DIR}/catalogue"
  "${CMAKE_CURRENT_SOURCE_DIR}/catalogue/implied_status.json")
