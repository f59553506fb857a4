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
add_test(NAME simulator COMMAND xics_simulate seeds 1 120)
# Resets that reach a box out of order are too rare for those seeds.
add_test(NAME simulator_resets_out_of_order COMMAND xics_simulate incidents 13328 1)

include(simulator/Planted.cmake)
