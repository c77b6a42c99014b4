cmake_minimum_required(VERSION 3.25)

option(DRTS_BUILD_LLVM_22 "Build the plugin for LLVM 22 too" OFF)
option(DRTS_BUILD_FIRMWARE "Build the runtime for Cortex-M firmware too" OFF)
set(DRTS_CROSS_TARGETS "" CACHE STRING "Other targets to build the runtime for, as Debian's triples")

# The versions of LLVM that the plugin is built for, with the default first.
set(DRTS_LLVM_VERSIONS 19)
if(DRTS_BUILD_LLVM_22)
  list(APPEND DRTS_LLVM_VERSIONS 22)
endif()

if(NOT CMAKE_CURRENT_SOURCE_DIR STREQUAL CMAKE_SOURCE_DIR)
  include(cmake/Subproject.cmake)
  return()
endif()

include(cmake/DefaultCompiler.cmake)
project(drts VERSION 0.1.0 LANGUAGES C CXX
  DESCRIPTION "Deterministic scheduling for real-time C and C++ programs")
if(NOT CMAKE_C_COMPILER_ID STREQUAL "Clang" OR NOT CMAKE_CXX_COMPILER_ID STREQUAL "Clang")
  message(FATAL_ERROR "drts is built with clang, not with ${CMAKE_C_COMPILER} and "
    "${CMAKE_CXX_COMPILER}. Install clang-19, and configure again with\n"
    "  --fresh -DCMAKE_C_COMPILER=clang-19 -DCMAKE_CXX_COMPILER=clang++-19")
endif()

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "The kind of build" FORCE)
endif()

option(DRTS_BUILD_TESTS "Build the tests and benchmarks" OFF)

# The build tree is laid out as an installation, so the wrapper finds the rest from where it is.
if(NOT DRTS_PREFIX)
  set(DRTS_PREFIX ${PROJECT_BINARY_DIR})
endif()
set(DRTS_BIN_DIR ${DRTS_PREFIX}/bin)
set(DRTS_LIB_DIR ${DRTS_PREFIX}/lib/drts)

# All that the pass, the runtime and the tools share.
add_library(drts_headers INTERFACE)
target_include_directories(drts_headers INTERFACE include)
target_compile_options(drts_headers INTERFACE -Wall -Wextra -Werror)

if(DRTS_TRIPLE)
  # CMake's own guess for i686 is i386.
  set(CMAKE_LIBRARY_ARCHITECTURE ${DRTS_TRIPLE})
endif()
add_subdirectory(runtime)
add_subdirectory(runtime/math)
# A build that cmake/CrossRuntimes.cmake has started.
if(DRTS_TRIPLE)
  return()
endif()

foreach(header drts.h drts.hpp drts_posix.h firmware.h portable/ctype.h portable/math.h portable/netinet/in.h)
  configure_file(include/drts/${header} ${DRTS_PREFIX}/include/drts/${header} COPYONLY)
endforeach()

include(cmake/CompileByFolder.cmake)
include(cmake/LLVMVersions.cmake)
include(cmake/CrossRuntimes.cmake)
if(DRTS_BUILD_FIRMWARE)
  add_subdirectory(runtime/firmware)
endif()
add_subdirectory(pass)
add_subdirectory(tools)
add_subdirectory(cmake/package)
include(cmake/Install.cmake)
include(cmake/Notices.cmake)
include(cmake/DebianPackage.cmake)
if(DRTS_BUILD_TESTS)
  add_subdirectory(test)
endif()
