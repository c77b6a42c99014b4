# The plugin takes LLVM's symbols from the clang or opt that loads it.
add_library(drts_pass MODULE
  BudgetLowering.cpp
  CallOrder.cpp
  CallSites.cpp
  ChargeOffsets.cpp
  Config.cpp
  ControlFlow.cpp
  CostModel.cpp
  Instrument.cpp
  Library.cpp
  Lower.cpp
  Markers.cpp
  MergeCharges.cpp
  OptimizerHazards.cpp
  PhaseMarkers.cpp
  Plugin.cpp
  PollPlacement.cpp
  RuntimeCalls.cpp
  SharedAccesses.cpp
  Sites.cpp)
target_link_libraries(drts_pass PRIVATE drts_headers)
target_include_directories(drts_pass SYSTEM PRIVATE ${LLVM_INCLUDE_DIRS})
target_compile_definitions(drts_pass PRIVATE DRTS_VERSION="${PROJECT_VERSION}")
target_compile_options(drts_pass PRIVATE -fno-exceptions $<$<NOT:$<BOOL:${LLVM_ENABLE_RTTI}>>:-fno-rtti>)
target_precompile_headers(drts_pass PRIVATE <llvm/IR/IRBuilder.h> <llvm/IR/Module.h> <llvm/IR/PassManager.h>)
set_target_properties(drts_pass PROPERTIES
  PREFIX "" OUTPUT_NAME drts-pass LIBRARY_OUTPUT_DIRECTORY ${DRTS_LIB_DIR})
