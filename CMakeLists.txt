cmake_minimum_required(VERSION 3.25)
project(xics VERSION 0.2.0 DESCRIPTION "Field sync node for rescue units" LANGUAGES CXX)

# Boost is found through its own CMake files, where CMake has dropped its module for that.
if(POLICY CMP0167)
  cmake_policy(SET CMP0167 NEW)
endif()

option(XICS_TESTS "Build the tests" OFF)
option(XICS_WERROR "Treat warnings in the source as errors" OFF)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/bin")
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()
# Assertions and the library's bounds checks stay on in the field.
set(CMAKE_CXX_FLAGS_RELEASE "-O2")
add_compile_definitions(_GLIBCXX_ASSERTIONS _FILE_OFFSET_BITS=64)
add_compile_options(-fstack-protector-strong -Wno-psabi)
add_link_options(LINKER:--as-needed LINKER:-z,relro)
include_directories("${PROJECT_SOURCE_DIR}")

add_library(xics_warnings INTERFACE)
target_compile_options(xics_warnings INTERFACE -Wall -Wextra -Wconversion -Wshadow=local
  # GCC 12 reports these falsely inside std::string and std::variant.
  -Wno-restrict -Wno-maybe-uninitialized $<$<BOOL:${XICS_WERROR}>:-Werror>)

include(GNUInstallDirs)
include(cmake/Embed.cmake)
include(cmake/Sources.cmake)
find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)

set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME xics)
include(cmake/Install.cmake)
add_subdirectory(systemd)
add_subdirectory(storage)
add_subdirectory(sync)
add_subdirectory(daemon)
if(XICS_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
