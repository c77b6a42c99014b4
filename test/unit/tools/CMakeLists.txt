find_package(GTest REQUIRED)

file(GLOB tests CONFIGURE_DEPENDS *.cpp)
add_executable(tool_tests ${tests})
target_link_libraries(tool_tests PRIVATE drts_subcommands GTest::gmock GTest::gtest_main)
set_source_files_properties(linear_program_test.cpp pricer_test.cpp weights_solver_test.cpp
  PROPERTIES COMPILE_DEFINITIONS "DRTS_SOLVER=\"${DRTS_LIB_DIR}/drts-solver\"")
add_dependencies(tool_tests drts_solver)
