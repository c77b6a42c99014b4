set(sources
  BudgetAddress.cpp
  BudgetHomes.cpp
  BudgetLowering.cpp
  ByValue.cpp
  CallOrder.cpp
  CallSites.cpp
  ChargeOffsets.cpp
  ChargeSums.cpp
  Config.cpp
  ControlFlow.cpp
  CostModel.cpp
  CountedExit.cpp
  CxxLibrary.cpp
  Escapes.cpp
  FastPathPlan.cpp
  FastPathRemarks.cpp
  FastPaths.cpp
  HeldPreemption.cpp
  InlinePolls.cpp
  Instrument.cpp
  Library.cpp
  Lower.cpp
  Markers.cpp
  MathCalls.cpp
  MergeCharges.cpp
  MissingTargets.cpp
  OptimizerHazards.cpp
  PhaseMarkers.cpp
  PhaseMatching.cpp
  PhasePlacement.cpp
  Plugin.cpp
  PollFreeCopy.cpp
  PollPlacement.cpp
  Regions.cpp
  RuntimeCalls.cpp
  ScopeRestrict.cpp
  SelectCharges.cpp
  SharedAccesses.cpp
  Sites.cpp
  SourceView.cpp
  StripMining.cpp
  TickBounds.cpp)

# The plugin takes LLVM's symbols from the clang or opt that loads it. The targets are drts_pass and
# drts_pass_22.
foreach(version IN LISTS DRTS_LLVM_VERSIONS)
  set(llvm DRTS_LLVM_${version})
  string(REPLACE - _ target ${${llvm}_PLUGIN})
  add_library(${target} MODULE ${sources})
  target_link_libraries(${target} PRIVATE drts_headers)
  target_include_directories(${target} SYSTEM PRIVATE ${${llvm}_INCLUDE_DIRS})
  target_compile_definitions(${target} PRIVATE DRTS_VERSION="${PROJECT_VERSION}")
  target_compile_options(${target} PRIVATE
    -fno-exceptions $<$<NOT:$<BOOL:${${llvm}_HAS_RTTI}>>:-fno-rtti>)
  target_precompile_headers(${target} PRIVATE
    <llvm/IR/IRBuilder.h> <llvm/IR/Module.h> <llvm/IR/PassManager.h>)
  set_target_properties(${target} PROPERTIES
    PREFIX "" OUTPUT_NAME ${${llvm}_PLUGIN} LIBRARY_OUTPUT_DIRECTORY ${DRTS_LIB_DIR})
endforeach()

# clang-tidy would check each source once for every command that compiles it.
if(TARGET drts_pass_22)
  set_target_properties(drts_pass_22 PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
endif()
