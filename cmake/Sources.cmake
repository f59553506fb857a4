# xics_sources(TARGET FOLDER...) adds every .cpp file of each folder. A unity build compiles each folder as one
# unit, which parses the heavy headers once per folder and keeps a cold build and lint short on two cores.
function(xics_sources target)
  foreach(folder IN LISTS ARGN)
    file(GLOB sources CONFIGURE_DEPENDS "${CMAKE_CURRENT_SOURCE_DIR}/${folder}/*.cpp")
    target_sources(${target} PRIVATE ${sources})
    string(MAKE_C_IDENTIFIER "${folder}" group)
    set_source_files_properties(${sources} PROPERTIES UNITY_GROUP "${group}")
  endforeach()
  set_target_properties(${target} PROPERTIES UNITY_BUILD_MODE GROUP)
endfunction()

# xics_subfolders(VARIABLE) lists the folders of the current one that hold C++ sources.
function(xics_subfolders variable)
  file(GLOB sources CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" "${CMAKE_CURRENT_SOURCE_DIR}/*/*.cpp")
  list(TRANSFORM sources REPLACE "/.*" "")
  list(REMOVE_DUPLICATES sources)
  set(${variable} ${sources} PARENT_SCOPE)
endfunction()

# xics_library(TARGET) makes a static library of the current folder's subfolders.
function(xics_library target)
  add_library(${target} STATIC)
  xics_subfolders(folders)
  xics_sources(${target} ${folders})
  target_link_libraries(${target} PRIVATE xics_warnings)
endfunction()
