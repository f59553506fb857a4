pkg_check_modules(STORAGE_LIBS REQUIRED IMPORTED_TARGET sqlite3 libsodium libutf8proc geographiclib fmt nlohmann_json)

xics_library(xics_storage)
target_link_libraries(xics_storage PUBLIC PkgConfig::STORAGE_LIBS Threads::Threads)

file(GLOB layers CONFIGURE_DEPENDS layers/*.json)
xics_embed(xics_storage shipped_layer_files "${CMAKE_CURRENT_SOURCE_DIR}/layers" ${layers})
