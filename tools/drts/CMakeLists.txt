find_package(CLI11 REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
pkg_check_modules(Clp REQUIRED IMPORTED_TARGET clp)

# Nothing refers to a subcommand, so those are linked as objects. The rest is a library, for the unit
# tests too.
file(GLOB commands CONFIGURE_DEPENDS command_line.cpp commands/*.cpp)
file(GLOB parts CONFIGURE_DEPENDS */*.cpp)
list(REMOVE_ITEM parts ${commands})

# The report's page. Each script uses only those before it.
set(page ${CMAKE_CURRENT_SOURCE_DIR}/report/page)
set(scripts text.js data.js delays.js events.js plot.js lanes.js lane_painter.js stepper.js
  timeline.js story.js progress.js histograms.js tables.js main.js)
list(TRANSFORM scripts PREPEND ${page}/)
add_custom_command(
  OUTPUT page_template.cpp
  COMMAND ${CMAKE_COMMAND} -DPAGE=${page} "-DSCRIPTS=${scripts}" -DOUTPUT=page_template.cpp
    -P ${CMAKE_CURRENT_SOURCE_DIR}/report/embed.cmake
  DEPENDS report/embed.cmake ${page}/report.html ${page}/report.css ${scripts}
  VERBATIM
)

add_library(drts_tool STATIC ${parts} page_template.cpp)
target_include_directories(drts_tool PUBLIC .)
target_compile_definitions(drts_tool PUBLIC DRTS_VERSION="${PROJECT_VERSION}")
target_link_libraries(drts_tool PUBLIC drts_headers nlohmann_json::nlohmann_json Threads::Threads)

# LLVM's symbolizer, from the archives: loading libLLVM.so would slow every start of the command.
target_include_directories(drts_tool SYSTEM PRIVATE ${LLVM_INCLUDE_DIRS})
target_link_libraries(drts_tool PRIVATE LLVMSymbolize)
target_link_options(drts_tool INTERFACE LINKER:--as-needed,--gc-sections)

# libstdc++ 12's stable_sort calls get_temporary_buffer, which it has itself marked as deprecated.
target_compile_options(drts_tool PRIVATE -Wno-deprecated-declarations)

# Only this links Clp, which brings a BLAS with it.
add_executable(drts_solver solver/helper/main.cpp)
set_target_properties(drts_solver PROPERTIES
  OUTPUT_NAME drts-solver
  RUNTIME_OUTPUT_DIRECTORY ${DRTS_LIB_DIR}
)
target_include_directories(drts_solver PRIVATE .)
target_link_libraries(drts_solver PRIVATE drts_headers PkgConfig::Clp)

add_library(drts_subcommands OBJECT ${commands})
target_link_libraries(drts_subcommands PUBLIC drts_tool PRIVATE CLI11::CLI11)

# Much of a source's compile time would go into these.
foreach(target drts_tool drts_subcommands)
  target_precompile_headers(${target} PRIVATE
    <algorithm> <array> <chrono> <filesystem> <fstream> <functional> <map> <memory> <optional> <set>
    <span> <string> <unordered_map> <variant> <vector>
  )
  drts_compile_by_folder(${target})
endforeach()

add_executable(drts_command main.cpp)
set_target_properties(drts_command PROPERTIES
  OUTPUT_NAME drts
  RUNTIME_OUTPUT_DIRECTORY ${DRTS_BIN_DIR}
)
target_link_libraries(drts_command PRIVATE drts_subcommands)

# What the command runs in the place of a QEMU command line.
add_executable(drts_firmware firmware/helper/main.cpp)
set_target_properties(drts_firmware PROPERTIES
  OUTPUT_NAME drts-firmware
  RUNTIME_OUTPUT_DIRECTORY ${DRTS_LIB_DIR}
)
target_link_libraries(drts_firmware PRIVATE drts_tool)
add_dependencies(drts_command drts_firmware drts_solver)

add_subdirectory(worst_case)
