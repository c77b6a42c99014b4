# Firmware that is configured for plain clang. EXAMPLE is the folder with the start-up code.
cmake_minimum_required(VERSION 3.25)
set(CMAKE_SYSTEM_NAME Generic)
set(CMAKE_C_COMPILER clang-19)
set(CMAKE_C_COMPILER_TARGET thumbv7m-none-eabi)
set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
project(instrumented C)
find_package(drts REQUIRED)

add_executable(firmware ../../installed.c ${EXAMPLE}/board.c)
target_link_options(firmware PRIVATE -nostartfiles -T${EXAMPLE}/board.ld)
target_link_libraries(firmware PRIVATE drts::headers)
drts_instrument(firmware)
