# xics_sources(TARGET FOLDER...) adds every .cpp file in and below each folder. A subfolder that is named `program`, or
# has a CMakeLists.txt, is left to a target of its own. A unity build compiles each FOLDER as one unit, which parses the
# heavy headers once and keeps a cold build and lint short on two cores.
function(xics_sources target)
  foreach(folder IN LISTS ARGN)
    get_filename_component(top "${folder}" ABSOLUTE)
    file(GLOB_RECURSE found CONFIGURE_DEPENDS "${top}/*.cpp")
    set(sources "")
    foreach(source IN LISTS found)
      get_filename_component(parent "${source}" DIRECTORY)
      if(parent STREQUAL top OR NOT (parent MATCHES "/program$" OR EXISTS "${parent}/CMakeLists.txt"))
        list(APPEND sources "${source}")
      endif()
    endforeach()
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
