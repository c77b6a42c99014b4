# The top folder has what the others share, and includes nothing from them. fastpath/, firmware/,
# lower/ and phases/ build on count/. Among those, only lower/ uses another: firmware/.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.cpp)
list(REMOVE_ITEM sources HostCheck.cpp)

# The plugin takes LLVM's symbols from the clang or opt that loads it. The targets are drts_pass and
# drts_pass_22.
foreach(version IN LISTS DRTS_LLVM_VERSIONS)
  set(llvm DRTS_LLVM_${version})
  string(REPLACE - _ target ${${llvm}_PLUGIN})
  add_library(${target}_code STATIC ${sources})
  target_link_libraries(${target}_code PUBLIC drts_headers)
  target_include_directories(${target}_code PRIVATE .)
  target_include_directories(${target}_code SYSTEM PUBLIC ${${llvm}_INCLUDE_DIRS})
  target_compile_definitions(${target}_code PRIVATE DRTS_VERSION="${PROJECT_VERSION}")
  target_compile_options(${target}_code PUBLIC
    -fno-exceptions $<$<NOT:$<BOOL:${${llvm}_HAS_RTTI}>>:-fno-rtti>)
  target_precompile_headers(${target}_code PRIVATE
    <llvm/IR/IRBuilder.h> <llvm/IR/Module.h> <llvm/IR/PassManager.h>)
  set_target_properties(${target}_code PROPERTIES POSITION_INDEPENDENT_CODE ON)
  # So that any clang can load the plugin as far as HostCheck.cpp. The exception is how LLVM tells
  # builds of one version apart.
  add_custom_command(TARGET ${target}_code POST_BUILD
    COMMAND ${DRTS_LLVM_19_BIN_DIR}/llvm-objcopy --wildcard --weaken-symbol=_Z*4llvm*
      --weaken-symbol=!*ABIBreakingChecks* $<TARGET_FILE:${target}_code> VERBATIM)

  add_library(${target} MODULE HostCheck.cpp)
  target_link_libraries(${target} PRIVATE $<LINK_LIBRARY:WHOLE_ARCHIVE,${target}_code>)
  set_target_properties(${target} PROPERTIES
    PREFIX "" OUTPUT_NAME ${${llvm}_PLUGIN} LIBRARY_OUTPUT_DIRECTORY ${DRTS_LIB_DIR})
endforeach()

# clang-tidy would check each source once for every command that compiles it.
if(TARGET drts_pass_22)
  set_target_properties(drts_pass_22 drts_pass_22_code PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
  drts_compile_by_folder(drts_pass_22_code)
endif()
drts_compile_by_folder(drts_pass_code)
