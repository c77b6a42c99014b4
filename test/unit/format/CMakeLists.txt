find_package(GTest REQUIRED)

add_executable(format_tests
  blocks_test.cpp
  json_test.cpp
  model_test.cpp
  number_test.cpp
  options_test.cpp
  phases_test.cpp
  prices_test.cpp
  task_set_test.cpp
  text_test.cpp
  weights_test.cpp
)
target_compile_definitions(format_tests PRIVATE
  DRTS_SAMPLES_DIR="${CMAKE_CURRENT_SOURCE_DIR}/samples"
)
target_link_libraries(format_tests PRIVATE drts_headers GTest::gmock GTest::gtest_main)
