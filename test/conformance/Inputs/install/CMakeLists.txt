# The demo as a user's project. get-drts.cmake has find_package or FetchContent.
cmake_minimum_required(VERSION 3.25)
project(autopilot CXX)
include(get-drts.cmake)
find_package(Eigen3 REQUIRED)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_EXTENSIONS OFF)
add_compile_definitions(EIGEN_NO_CPUID)

add_library(radio_link STATIC link.cpp)
drts_instrument(radio_link PREEMPT access)

add_executable(autopilot attitude.cpp camera.cpp main.cpp)
target_link_libraries(autopilot PRIVATE radio_link Eigen3::Eigen)
drts_instrument(autopilot)
