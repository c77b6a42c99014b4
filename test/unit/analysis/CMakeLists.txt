find_package(GTest REQUIRED)

add_executable(analysis_tests
  ../core/check_failed.cpp
  ../core/run_on_core.cpp
  random_task_set.cpp
  response_times_test.cpp
  simulation_test.cpp
)
target_include_directories(analysis_tests PRIVATE ..)
target_link_libraries(analysis_tests PRIVATE drts_core drts_tool GTest::gmock GTest::gtest_main)
target_compile_definitions(analysis_tests PRIVATE
  DRTS_SAMPLES_DIR="${CMAKE_CURRENT_SOURCE_DIR}/samples"
)
