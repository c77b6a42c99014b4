# drts within another project, by FetchContent or add_subdirectory. It is a compiler to that project,
# so it gets a build of its own: no flag, build type, target or install rule passes either way.
include(ExternalProject)
include(ProcessorCount)
include(${CMAKE_CURRENT_LIST_DIR}/package/drtsTargets.cmake)

set(DRTS_PREFIX ${CMAKE_CURRENT_BINARY_DIR}/build CACHE PATH "Where drts is built")
set(DRTS_CMAKE_ARGS "" CACHE STRING "More arguments for the cmake that configures drts")

set(settings)
foreach(variable CMAKE_C_COMPILER_LAUNCHER CMAKE_CXX_COMPILER_LAUNCHER CMAKE_MAKE_PROGRAM
    DRTS_BUILD_FIRMWARE DRTS_BUILD_LLVM_22 DRTS_CROSS_TARGETS)
  list(JOIN ${variable} | value)
  list(APPEND settings -D${variable}=${value})
endforeach()
string(REPLACE " Multi-Config" "" generator ${CMAKE_GENERATOR})
ProcessorCount(cpus)

# What the environment says of these is meant for the other project.
set(foreign CC CXX CFLAGS CXXFLAGS LDFLAGS MAKEFLAGS MAKELEVEL CMAKE_BUILD_TYPE
  CMAKE_TOOLCHAIN_FILE)
list(TRANSFORM foreign PREPEND --unset=)
set(own_cmake ${CMAKE_COMMAND} -E env ${foreign} ${CMAKE_COMMAND})

ExternalProject_Add(drts_build
  SOURCE_DIR ${CMAKE_CURRENT_SOURCE_DIR}
  BINARY_DIR ${DRTS_PREFIX}
  LIST_SEPARATOR |
  CONFIGURE_COMMAND ${own_cmake} -S <SOURCE_DIR> -B <BINARY_DIR> -G ${generator} --log-level=WARNING
    ${settings} ${DRTS_CMAKE_ARGS}
  BUILD_COMMAND ${own_cmake} --build <BINARY_DIR> --parallel ${cpus}
  BUILD_ALWAYS ON
  BUILD_BYPRODUCTS ${DRTS_PREFIX}/bin/drts ${DRTS_PREFIX}/lib/drts/compile.cfg
    ${DRTS_PREFIX}/lib/drts/link-program.cfg
  INSTALL_COMMAND ""
  USES_TERMINAL_BUILD ON)

_drts_import(${DRTS_PREFIX} "${DRTS_LLVM_VERSIONS}")
# An imported target's include folder must exist before anything is built.
get_target_property(headers drts::headers INTERFACE_INCLUDE_DIRECTORIES)
file(MAKE_DIRECTORY ${headers})
add_dependencies(drts::drts drts_build)
add_dependencies(drts::headers drts_build)
