# app.c, with its main, in each kind of target.
cmake_minimum_required(VERSION 3.21)
project(kinds C)
find_package(drts 0.1 REQUIRED)

add_executable(whole app.c)
drts_instrument(whole)

file(CONFIGURE OUTPUT empty.c CONTENT "")
foreach(kind STATIC SHARED OBJECT)
  add_library(app_${kind} ${kind} app.c)
  drts_instrument(app_${kind})
  add_executable(${kind} empty.c)
  target_link_libraries(${kind} app_${kind})
  drts_instrument(${kind})
endforeach()

add_executable(plain_main empty.c)
target_link_libraries(plain_main PRIVATE app_STATIC)

add_executable(headers_only headers_only.c)
target_link_libraries(headers_only PRIVATE drts::headers)

enable_testing()
add_test(NAME runs COMMAND drts::drts run --clock virtual -- $<TARGET_FILE:whole>)
