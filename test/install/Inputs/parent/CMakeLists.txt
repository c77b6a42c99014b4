cmake_minimum_required(VERSION 3.25)
project(parent C)
add_compile_options(-DOF_THE_PARENT)
add_subdirectory(${DRTS_SOURCE} drts)

add_executable(app ${DRTS_SOURCE}/docs/examples/app.c)
drts_instrument(app)
