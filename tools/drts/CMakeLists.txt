find_package(CLI11 REQUIRED)

add_executable(drts_command
  command_line.cpp
  commands/dump.cpp
  main.cpp
  support/diagnostics.cpp
  support/strings.cpp
  trace/reader.cpp
)
set_target_properties(drts_command PROPERTIES
  OUTPUT_NAME drts
  RUNTIME_OUTPUT_DIRECTORY ${DRTS_BIN_DIR}
)
target_include_directories(drts_command PRIVATE .)
target_compile_definitions(drts_command PRIVATE DRTS_VERSION="${PROJECT_VERSION}")
target_link_libraries(drts_command PRIVATE drts_headers CLI11::CLI11)
