find_package(CLI11 REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(Threads REQUIRED)

add_executable(drts_command
  command_line.cpp
  commands/diff.cpp
  commands/dump.cpp
  commands/run.cpp
  commands/verify.cpp
  launch/cpu_load.cpp
  launch/launcher.cpp
  launch/program_run.cpp
  launch/repeated_input.cpp
  launch/rerun.cpp
  launch/runtime_options.cpp
  launch/trial.cpp
  main.cpp
  summary/overview.cpp
  summary/rate_advice.cpp
  summary/summary.cpp
  support/diagnostics.cpp
  support/files.cpp
  support/first_difference.cpp
  support/source_line.cpp
  support/strings.cpp
  support/table.cpp
  trace/comparison.cpp
  trace/configuration.cpp
  trace/parting.cpp
  trace/reader.cpp
  trace/schedule.cpp
)
set_target_properties(drts_command PROPERTIES
  OUTPUT_NAME drts
  RUNTIME_OUTPUT_DIRECTORY ${DRTS_BIN_DIR}
)
target_include_directories(drts_command PRIVATE .)
target_compile_definitions(drts_command PRIVATE DRTS_VERSION="${PROJECT_VERSION}")
target_link_libraries(drts_command PRIVATE
  drts_headers CLI11::CLI11 nlohmann_json::nlohmann_json Threads::Threads
)
