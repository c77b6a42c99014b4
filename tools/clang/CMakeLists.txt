add_executable(drts-clang
  arguments.cpp
  compile_flags.cpp
  dependency_flags.cpp
  firmware_flags.cpp
  firmware_settings.cpp
  installation.cpp
  link_flags.cpp
  linker_script.cpp
  main.cpp
  process.cpp
  settings.cpp
  words.cpp)
# The archives alone: libLLVM.so is slow to load, and the targets would bring in compression
# libraries that the wrapper does not use.
target_link_libraries(drts-clang PRIVATE drts_headers
  $<TARGET_FILE:LLVMTargetParser> $<TARGET_FILE:LLVMSupport> $<TARGET_FILE:LLVMDemangle>)
target_include_directories(drts-clang SYSTEM PRIVATE ${LLVM_INCLUDE_DIRS})
set_source_files_properties(installation.cpp PROPERTIES COMPILE_DEFINITIONS
  "DRTS_LLVM_19_BIN_DIR=\"${DRTS_LLVM_19_BIN_DIR}\";DRTS_LLVM_22_BIN_DIR=\"${DRTS_LLVM_22_BIN_DIR}\"")
set_source_files_properties(main.cpp PROPERTIES COMPILE_DEFINITIONS
  DRTS_VERSION="${PROJECT_VERSION}")
drts_compile_by_folder(drts-clang)
configure_file(name_inputs.h ${DRTS_LIB_DIR}/name_inputs.h COPYONLY)
set_target_properties(drts-clang PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${DRTS_BIN_DIR})
add_custom_command(TARGET drts-clang POST_BUILD
  COMMAND ${CMAKE_COMMAND} -E create_symlink drts-clang ${DRTS_BIN_DIR}/drts-clang++)
# CMake takes "drts-" for a toolchain's prefix, and cannot do LTO without these two.
foreach(tool llvm-ar llvm-ranlib)
  add_custom_command(TARGET drts-clang POST_BUILD
    COMMAND ${CMAKE_COMMAND} -E create_symlink ${DRTS_LLVM_19_BIN_DIR}/${tool}
      ${DRTS_BIN_DIR}/drts-${tool} VERBATIM)
endforeach()
add_dependencies(drts-clang drts_math drts_pass drts_runtime)

add_subdirectory(bypass)
