# Calls drts_instrument with ARGUMENTS. The launcher, which is set later, must still be run.
cmake_minimum_required(VERSION 3.21)
project(one_call C CXX)
find_package(drts ${WANTED} REQUIRED)

add_executable(app app.c ${MORE_SOURCES})
add_executable(alias ALIAS app)
add_library(interface INTERFACE)
drts_instrument(${ARGUMENTS})
set_property(TARGET app PROPERTY C_COMPILER_LAUNCHER sh -c [[echo launched && exec "$0" "$@"]])
