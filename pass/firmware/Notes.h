// The notes of drts/abi/firmware.h, which assembler macros emit. A macro counts
// as one instruction when the code generator works out how far a branch goes.
#pragma once

#include "Config.h"
#include "drts/abi/firmware.h"
#include "llvm/IR/Module.h"

namespace drts {

/// Defines the macros, and notes how the module was built.
void emitModuleNote(llvm::Module &M, const Config &C);

/// A line of an asm statement: \p Branch, and a note for the place after it.
/// \p Site is what SiteTable gave.
std::string getNotedCall(llvm::StringRef Branch, llvm::StringRef Target,
                         abi::firmware::Note Kind, const llvm::Value *Site);

} // namespace drts
