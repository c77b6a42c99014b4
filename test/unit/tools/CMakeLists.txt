find_package(GTest REQUIRED)

file(GLOB tests CONFIGURE_DEPENDS *.cpp)
add_executable(tool_tests ${tests})
target_link_libraries(tool_tests PRIVATE drts_subcommands GTest::gmock GTest::gtest_main)
