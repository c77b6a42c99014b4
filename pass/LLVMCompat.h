// All that differs between the LLVM versions that the plugin is built for.
#pragma once

#include "llvm/Config/llvm-config.h"
#include "llvm/Transforms/Utils/ScalarEvolutionExpander.h"

#if LLVM_VERSION_MAJOR >= 22
#include "llvm/Plugins/PassPlugin.h"
#else
#include "llvm/Passes/PassPlugin.h"
#endif

namespace drts {

inline llvm::SCEVExpander makeExpander(llvm::ScalarEvolution &SE,
                                       const char *Name) {
#if LLVM_VERSION_MAJOR >= 22
  return llvm::SCEVExpander(SE, Name);
#else
  return llvm::SCEVExpander(SE, SE.getDataLayout(), Name);
#endif
}

} // namespace drts
