cmake_minimum_required(VERSION 3.25)
project(hello C)

set(CMAKE_INTERPROCEDURAL_OPTIMIZATION ON)
add_library(archived STATIC sine.c)
add_executable(hello hello.c)
target_precompile_headers(hello PRIVATE <stdio.h>)
target_link_libraries(hello archived)
