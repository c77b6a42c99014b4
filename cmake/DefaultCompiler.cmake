# CMake's own choice of compiler is most often GCC, which cannot build drts.
if(NOT CMAKE_C_COMPILER AND "$ENV{CC}" STREQUAL "")
  find_program(CMAKE_C_COMPILER NAMES clang-19 clang cc)
endif()
if(NOT CMAKE_CXX_COMPILER AND "$ENV{CXX}" STREQUAL "")
  find_program(CMAKE_CXX_COMPILER NAMES clang++-19 clang++ c++)
endif()
