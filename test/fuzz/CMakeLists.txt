# The parsers are compiled again, with the sanitizers. What they call, and what uses their results,
# comes from drts_tool as it is.
set(tool ${PROJECT_SOURCE_DIR}/tools/drts)
set(runtime ${PROJECT_SOURCE_DIR}/runtime)
add_executable(parser_fuzzer
  binary_parsers.cpp
  firmware_parsers.cpp
  main.cpp
  text_parsers.cpp
  ${PROJECT_SOURCE_DIR}/tools/clang/linker_script.cpp
  ${runtime}/platform/own_descriptor.cpp
  ${runtime}/platform/real_function.cpp
  ${runtime}/platform/sanitizer.cpp
  ${runtime}/platform/x86_decoder.cpp
  ${runtime}/output/record_reader.cpp
  ${runtime}/output/recording_start.cpp
  ${tool}/analysis/origin.cpp
  ${tool}/analysis/timeline_reader.cpp
  ${tool}/export/exporter.cpp
  ${tool}/firmware/recording.cpp
  ${tool}/profile/profile_file.cpp
  ${tool}/trace/block_index.cpp
  ${tool}/trace/reader.cpp
  ${tool}/trace/record_file.cpp
)
set(sanitizers -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all)
target_compile_options(parser_fuzzer PRIVATE ${sanitizers} -O1 -gline-tables-only)
# drts_tool has these sources too, in one object with their neighbours. The first definition wins.
target_link_options(parser_fuzzer PRIVATE ${sanitizers} LINKER:--allow-multiple-definition)
target_include_directories(parser_fuzzer PRIVATE ${runtime})
target_include_directories(parser_fuzzer SYSTEM PRIVATE ${LLVM_INCLUDE_DIRS})
target_link_libraries(parser_fuzzer PRIVATE drts_tool LLVMSupport)
