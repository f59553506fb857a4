find_package(doctest REQUIRED)

# The time goes to the libraries under test, so the tests themselves are compiled the quick way.
add_compile_options(-O0 -Wall)

add_library(xics_test_support STATIC)
xics_sources(xics_test_support support simulator)
target_link_libraries(xics_test_support PUBLIC xics_daemon)
# Its copies of inline functions are the ones that the linker keeps, for the libraries too.
target_compile_options(xics_test_support PRIVATE $<$<CONFIG:Release>:-O2 -Wno-restrict -Wno-maybe-uninitialized>)

add_executable(xics_tests main.cpp)
xics_sources(xics_tests storage sync daemon fuzz)
target_link_libraries(xics_tests PRIVATE xics_test_support doctest::doctest)
target_compile_definitions(xics_tests PRIVATE DOCTEST_CONFIG_SUPER_FAST_ASSERTS)
foreach(suite IN ITEMS storage sync daemon fuzz)
  add_test(NAME ${suite} COMMAND xics_tests "--source-file=*tests/${suite}/*" WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}")
endforeach()

if(CMAKE_CXX_FLAGS_DEBUG MATCHES "fuzzer")
  # Clang 14 cannot compile a coroutine with that one check on.
  target_compile_options(xics_daemon PRIVATE -fno-sanitize=function)
  add_executable(xics_fuzz fuzz/program/main.cpp fuzz/targets.cpp)
  set_target_properties(xics_fuzz PROPERTIES UNITY_BUILD OFF)
  target_link_libraries(xics_fuzz PRIVATE xics_test_support)
  target_link_options(xics_fuzz PRIVATE -fsanitize=fuzzer)
endif()

add_library(xics_simulate_main OBJECT simulator/program/main.cpp simulator/program/cheap_passwords.cpp)
target_link_options(xics_simulate_main INTERFACE LINKER:--wrap=crypto_pwhash_str_alg)
target_link_libraries(xics_simulate_main PUBLIC xics_test_support)
add_executable(xics_simulate)
target_link_libraries(xics_simulate PRIVATE xics_simulate_main)
add_test(NAME simulator COMMAND xics_simulate seeds 1 100)

# The same simulator with a bug put in, which it must report as FINDING within SEEDS. The planted object comes first on
# the link line, so its definitions win.
function(xics_plant name source right wrong seeds finding)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/${source}")
  file(READ "${PROJECT_SOURCE_DIR}/${source}" text)
  string(REPLACE "${right}" "${wrong}" planted "${text}")
  if(planted STREQUAL text)
    message(FATAL_ERROR "The line that the planted bug replaces has changed in ${source}")
  endif()
  file(CONFIGURE OUTPUT ${name}.cpp CONTENT "@planted@" @ONLY)
  add_executable(xics_simulate_${name} "${CMAKE_CURRENT_BINARY_DIR}/${name}.cpp")
  set_target_properties(xics_simulate_${name} PROPERTIES UNITY_BUILD OFF)
  target_link_libraries(xics_simulate_${name} PRIVATE xics_simulate_main)
  target_link_options(xics_simulate_${name} PRIVATE LINKER:--allow-multiple-definition)
  add_test(NAME simulator_catches_${name} COMMAND xics_simulate_${name} seeds 1 ${seeds})
  set_tests_properties(simulator_catches_${name} PROPERTIES PASS_REGULAR_EXPRESSION "seed [0-9]+ failed: ${finding}")
endfunction()

# The merge's fast path no longer asks whether the edit had seen the value that it overwrites.
xics_plant(planted storage/model/merge.cpp
  "current->version()) == write.replaces.end())" "current->version()) == write.replaces.end() + 1)" 20 "")
# What is said of a box's earlier era is believed, as in version 1.
xics_plant(stale_receipts sync/protocol/receipt_book.cpp
  "if (word.era < known.era) return;" "" 100 "the receipt of .* overstates")
