# The half of `drts worst-case` that drts-clang adds to a harness: a second plugin, and a main that
# drives libFuzzer. Their installed files are named after the flag, -fsanitize=fuzzer. The sources
# beside this file are the other half, and are part of the drts command.

file(GLOB driver_sources CONFIGURE_DEPENDS driver/*.cpp)
add_library(drts_worst_case_driver STATIC ${driver_sources})
target_link_libraries(drts_worst_case_driver PRIVATE drts_headers drts_hardening)
target_compile_definitions(drts_worst_case_driver PRIVATE __DRTS__)
set_target_properties(drts_worst_case_driver PROPERTIES
  OUTPUT_NAME drts_fuzz
  POSITION_INDEPENDENT_CODE ON
  ARCHIVE_OUTPUT_DIRECTORY ${DRTS_LIB_DIR}/${CMAKE_LIBRARY_ARCHITECTURE})
add_dependencies(drts-clang drts_worst_case_driver)

foreach(version IN LISTS DRTS_LLVM_VERSIONS)
  set(llvm DRTS_LLVM_${version})
  set(target drts_worst_case_pass_${version})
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
if(TARGET drts_worst_case_pass_22)
  set_target_properties(drts_worst_case_pass_22 PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
endif()
