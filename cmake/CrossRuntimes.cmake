# A CMake build has one target, so each other target's runtime is a build of its own, which puts its
# archives beside this one's. `drts_runtime_<triple>` makes one.
include(ExternalProject)

foreach(triple IN LISTS DRTS_CROSS_TARGETS)
  ExternalProject_Add(drts_runtime_${triple}
    SOURCE_DIR ${PROJECT_SOURCE_DIR}
    PREFIX cross/${triple}
    BINARY_DIR cross/${triple}/build
    CMAKE_ARGS
      --log-level=WARNING
      --toolchain ${CMAKE_CURRENT_LIST_DIR}/CrossToolchain.cmake
      -DCMAKE_BUILD_TYPE=${CMAKE_BUILD_TYPE}
      -DCMAKE_C_COMPILER=${LLVM_TOOLS_BINARY_DIR}/clang
      -DCMAKE_CXX_COMPILER=${LLVM_TOOLS_BINARY_DIR}/clang++
      -DDRTS_PREFIX=${DRTS_PREFIX}
      -DDRTS_TRIPLE=${triple}
    BUILD_ALWAYS ON
    INSTALL_COMMAND ""
    LOG_CONFIGURE ON
    LOG_BUILD ON
    LOG_MERGED_STDOUTERR ON
    LOG_OUTPUT_ON_FAILURE ON
    # One at a time, as each uses every CPU.
    USES_TERMINAL_BUILD ON)
endforeach()
