cmake_minimum_required(VERSION 3.25)
project(drts VERSION 0.1.0 LANGUAGES C CXX)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
if(NOT CMAKE_BUILD_TYPE AND PROJECT_IS_TOP_LEVEL)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "The kind of build" FORCE)
endif()

option(DRTS_BUILD_TESTS "Build the tests and benchmarks" OFF)
option(DRTS_BUILD_LLVM_22 "Build the plugin for LLVM 22 too" OFF)
set(DRTS_CROSS_TARGETS "" CACHE STRING "Other targets to build the runtime for, as Debian's triples")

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

add_subdirectory(runtime)
add_subdirectory(runtime/math)
# A build that cmake/CrossRuntimes.cmake has started.
if(DRTS_TRIPLE)
  return()
endif()

foreach(header drts.h drts.hpp drts_posix.h portable/ctype.h portable/math.h portable/netinet/in.h)
  configure_file(include/drts/${header} ${DRTS_PREFIX}/include/drts/${header} COPYONLY)
endforeach()

include(cmake/LLVMVersions.cmake)
include(cmake/CrossRuntimes.cmake)
add_subdirectory(pass)
add_subdirectory(tools)
if(DRTS_BUILD_TESTS)
  add_subdirectory(test)
endif()
