# What drts-clang adds for -fsanitize=fuzzer: a second plugin, and a main that drives libFuzzer.

add_library(drts_fuzz_driver STATIC
  driver/climber.cpp
  driver/comparisons.cpp
  driver/fuzzing.cpp
  driver/harness.cpp
  driver/main.cpp
  driver/mutator.cpp
  driver/niches.cpp
  driver/operands.cpp
  driver/replay.cpp
  driver/search.cpp)
target_link_libraries(drts_fuzz_driver PRIVATE drts_headers drts_hardening)
target_compile_definitions(drts_fuzz_driver PRIVATE __DRTS__)
set_target_properties(drts_fuzz_driver PROPERTIES
  OUTPUT_NAME drts_fuzz
  POSITION_INDEPENDENT_CODE ON
  ARCHIVE_OUTPUT_DIRECTORY ${DRTS_LIB_DIR}/${CMAKE_LIBRARY_ARCHITECTURE})
add_dependencies(drts-clang drts_fuzz_driver)

foreach(version IN LISTS DRTS_LLVM_VERSIONS)
  set(llvm DRTS_LLVM_${version})
  set(target drts_fuzz_pass_${version})
  add_library(${target} MODULE pass/CoveredCopies.cpp)
  target_link_libraries(${target} PRIVATE drts_headers)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR}/pass)
  target_include_directories(${target} SYSTEM PRIVATE ${${llvm}_INCLUDE_DIRS})
  target_compile_definitions(${target} PRIVATE DRTS_VERSION="${PROJECT_VERSION}")
  target_compile_options(${target} PRIVATE
    -fno-exceptions $<$<NOT:$<BOOL:${${llvm}_HAS_RTTI}>>:-fno-rtti>)
  set_target_properties(${target} PROPERTIES
    PREFIX "" OUTPUT_NAME ${${llvm}_PLUGIN}-fuzz LIBRARY_OUTPUT_DIRECTORY ${DRTS_LIB_DIR})
  add_dependencies(drts-clang ${target})
endforeach()

# clang-tidy would check the source once for every command that compiles it.
if(TARGET drts_fuzz_pass_22)
  set_target_properties(drts_fuzz_pass_22 PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
endif()
