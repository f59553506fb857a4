# The same simulator with a bug put in, which it must report as FINDING in its STORY. The planted object comes first on
# the link line, so its definitions win.
function(xics_plant name source right wrong story finding)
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
  add_test(NAME simulator_catches_${name} COMMAND xics_simulate_${name} ${story} 1 300)
  set_tests_properties(simulator_catches_${name} PROPERTIES PASS_REGULAR_EXPRESSION "seed [0-9]+ failed: ${finding}")
endfunction()

# The merge's fast path no longer asks whether the edit had seen the value that it overwrites.
xics_plant(blind_merge storage/model/merge.cpp
  "current->version()) == write.replaces.end())" "current->version()) == write.replaces.end() + 1)" edits "")

# Each of the rest takes out the mending of a fault that release 0.1.0 has.
xics_plant(stale_receipts sync/protocol/receipt_book.cpp
  "if (word.era < known.era) return;" "" edits "the receipt of .* overstates")
xics_plant(stale_lists storage/lists/newest.cpp
  "show(watched, arrived);" "{}" lists "(the newest list does not show|a list that came again undid)")
xics_plant(whole_exports storage/lists/returned.cpp
  "if (untouched) continue;" "" exports "an export that came back changed")
xics_plant(lost_flags storage/catalogue/definitions_apart.cpp
  "return personal.contains(head.names[0]);" "return head.names.empty();" definitions "a personal value is in the public export")
xics_plant(one_password daemon/node/account_standing.cpp
  "std::ranges::none_of(found, is_same)" "std::ranges::none_of(found, is_same) && found.empty()" accounts "a crew is locked out")
xics_plant(future_stamps storage/edit/corrected_times.cpp
  "if (waiting.empty()) return;" "return;" clocks "(the past is not what happened|an earlier edit hides)")
xics_plant(unchecked_rows storage/db/layer_table_rows.cpp
  "checksum_of(sealed_.bytes()) == checksum;" "checksum != 0;" rot "")
