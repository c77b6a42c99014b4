# Finds each LLVM in DRTS_LLVM_VERSIONS. Sets DRTS_LLVM_<version>_BIN_DIR, _INCLUDE_DIRS, _HAS_RTTI and
# _PLUGIN, the plugin's name.
find_package(LLVM 19.1 REQUIRED CONFIG HINTS /usr/lib/llvm-19)

set(DRTS_LLVM_19_BIN_DIR ${LLVM_TOOLS_BINARY_DIR})
set(DRTS_LLVM_19_INCLUDE_DIRS ${LLVM_INCLUDE_DIRS})
set(DRTS_LLVM_19_HAS_RTTI ${LLVM_ENABLE_RTTI})
set(DRTS_LLVM_19_PLUGIN drts-pass)

# A project can import only one LLVM package, and a plugin needs no more than the headers.
if(DRTS_BUILD_LLVM_22)
  find_program(DRTS_LLVM_22_CONFIG llvm-config-22 REQUIRED)
  macro(drts_ask_llvm_22 variable question)
    execute_process(COMMAND ${DRTS_LLVM_22_CONFIG} ${question}
      OUTPUT_VARIABLE ${variable} OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
  endmacro()
  drts_ask_llvm_22(DRTS_LLVM_22_BIN_DIR --bindir)
  drts_ask_llvm_22(DRTS_LLVM_22_INCLUDE_DIRS --includedir)
  drts_ask_llvm_22(DRTS_LLVM_22_HAS_RTTI --has-rtti)
  set(DRTS_LLVM_22_PLUGIN drts-pass-22)
endif()
