# Usage: cmake -DPREFIX=FOLDER -DQUESTION=ARGUMENT;... -DOUTPUT=FILE -P WriteClangConfig.cmake
# Writes the flags that the wrapper prints as a file for clang's --config, with paths relative to it.
cmake_minimum_required(VERSION 3.25)

unset(ENV{DRTS_WEIGHTS})
execute_process(COMMAND ${PREFIX}/bin/drts-clang ${QUESTION}
  OUTPUT_VARIABLE line COMMAND_ERROR_IS_FATAL ANY)
separate_arguments(flags UNIX_COMMAND "${line}")

cmake_path(GET OUTPUT PARENT_PATH folder)
file(RELATIVE_PATH way_up ${folder} ${PREFIX})
file(REAL_PATH ${PREFIX} real_prefix)
set(text "")
foreach(flag IN LISTS flags)
  string(REPLACE "${real_prefix}/" "<CFGDIR>/${way_up}" flag "${flag}")
  string(APPEND text "${flag}\n")
endforeach()
file(WRITE ${OUTPUT} "${text}")
