# Builds for DRTS_TRIPLE with clang, and the libraries and binutils of Debian's cross toolchain.
set(CMAKE_SYSTEM_NAME Linux)
string(REGEX REPLACE "-.*" "" CMAKE_SYSTEM_PROCESSOR ${DRTS_TRIPLE})
set(CMAKE_TRY_COMPILE_PLATFORM_VARIABLES DRTS_TRIPLE)
foreach(language C CXX ASM)
  set(CMAKE_${language}_COMPILER_TARGET ${DRTS_TRIPLE})
endforeach()
if(CMAKE_SYSTEM_PROCESSOR STREQUAL i686)
  # The x87 unit keeps more bits than a double has.
  set(CMAKE_C_FLAGS_INIT "-msse2 -mfpmath=sse")
  set(CMAKE_CXX_FLAGS_INIT ${CMAKE_C_FLAGS_INIT})
endif()

find_program(CMAKE_AR ${DRTS_TRIPLE}-ar REQUIRED)
find_program(CMAKE_LINKER ${DRTS_TRIPLE}-ld REQUIRED)
find_program(CMAKE_NM ${DRTS_TRIPLE}-nm REQUIRED)
find_program(CMAKE_OBJCOPY ${DRTS_TRIPLE}-objcopy REQUIRED)
find_program(CMAKE_RANLIB ${DRTS_TRIPLE}-ranlib REQUIRED)
