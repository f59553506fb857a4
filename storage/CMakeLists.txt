pkg_check_modules(STORAGE_LIBS REQUIRED IMPORTED_TARGET sqlite3 libsodium libutf8proc geographiclib fmt nlohmann_json)

xics_library(xics_storage)
target_link_libraries(xics_storage PUBLIC PkgConfig::STORAGE_LIBS Threads::Threads)

# Only its headers: the library is loaded by a node that feeds a database, and a field box need not have it.
find_path(LIBPQ_HEADERS libpq-fe.h PATH_SUFFIXES postgresql REQUIRED)
target_include_directories(xics_storage SYSTEM PRIVATE "${LIBPQ_HEADERS}")
target_link_libraries(xics_storage PRIVATE ${CMAKE_DL_LIBS})

file(GLOB layers CONFIGURE_DEPENDS layers/*.json)
xics_embed(xics_storage shipped_layer_files "${CMAKE_CURRENT_SOURCE_DIR}/layers" ${layers})
