find_package(GTest REQUIRED)

add_executable(core_tests
  alarms_test.cpp
  check_failed.cpp
  cpus_test.cpp
  departures_test.cpp
  inheritance_test.cpp
  jobs_test.cpp
  priorities_test.cpp
  property_test.cpp
  random_program.cpp
  reference_cpus.cpp
  reference_one_cpu.cpp
  reservations_test.cpp
  run_on_core.cpp
  slice_clock_test.cpp
  task_queue_test.cpp
  time_rules_test.cpp
)
target_link_libraries(core_tests PRIVATE drts_core GTest::gtest_main)
