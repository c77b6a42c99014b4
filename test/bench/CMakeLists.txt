find_package(benchmark REQUIRED)

add_executable(core_decision core_decision.cpp)
target_link_libraries(core_decision PRIVATE drts_core benchmark::benchmark_main)
