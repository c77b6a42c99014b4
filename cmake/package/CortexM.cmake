# A toolchain file for firmware:
#   cmake -B build --toolchain PREFIX/lib/cmake/drts/CortexM.cmake -DDRTS_TARGET=thumbv7em-none-eabihf
set(DRTS_TARGET thumbv7em-none-eabi CACHE STRING
  "thumbv7m-none-eabi, thumbv7em-none-eabi or thumbv7em-none-eabihf")
cmake_path(SET drts_bin NORMALIZE ${CMAKE_CURRENT_LIST_DIR}/../../../bin)

set(CMAKE_SYSTEM_NAME Generic)
set(CMAKE_SYSTEM_PROCESSOR arm)
set(CMAKE_C_COMPILER ${drts_bin}/drts-clang)
set(CMAKE_CXX_COMPILER ${drts_bin}/drts-clang++)
set(CMAKE_ASM_COMPILER ${drts_bin}/drts-clang)
set(CMAKE_AR ${drts_bin}/drts-llvm-ar CACHE FILEPATH "The archiver")
set(CMAKE_RANLIB ${drts_bin}/drts-llvm-ranlib CACHE FILEPATH "Indexes an archive")
foreach(language C CXX ASM)
  set(CMAKE_${language}_COMPILER_TARGET ${DRTS_TARGET})
endforeach()
# Nothing links without the project's start-up code and linker script.
set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
set(CMAKE_TRY_COMPILE_PLATFORM_VARIABLES DRTS_TARGET)
