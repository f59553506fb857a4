pkg_check_modules(SYNC_LIBS REQUIRED IMPORTED_TARGET libzip libzstd)
find_package(simdjson REQUIRED)

xics_library(xics_sync)
target_link_libraries(xics_sync PUBLIC xics_storage PRIVATE PkgConfig::SYNC_LIBS simdjson::simdjson)

xics_embed(xics_sync sip4d_model_files "${CMAKE_CURRENT_SOURCE_DIR}/sip4d"
           "${CMAKE_CURRENT_SOURCE_DIR}/sip4d/required_columns.json")
