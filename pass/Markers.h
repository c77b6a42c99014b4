// The calls that stand for the counter until it is lowered. The optimizer keeps
// them in order and never drops one, so they carry the count through it intact.
//
//   drts.charge(i64 ticks)     Touches only memory that the program cannot see.
//   drts.poll(ptr site)        May read and write anything, as other tasks do.
//   drts.poll.access(ptr site, ptr address, iN size)
#pragma once

#include "llvm/IR/IRBuilder.h"

namespace drts {

enum class Marker { None, Charge, Poll, PollAccess };

Marker getMarker(const llvm::Instruction &I);

void emitCharge(llvm::IRBuilderBase &B, llvm::Value *Ticks);
void emitPoll(llvm::IRBuilderBase &B, llvm::Constant *Site);
void emitPollAccess(llvm::IRBuilderBase &B, llvm::Constant *Site,
                    llvm::Value *Address, llvm::Value *Size);

/// Removes the declarations, once nothing calls them.
void eraseMarkerDeclarations(llvm::Module &M);

/// The address of one of the runtime's thread-local variables.
llvm::Value *emitThreadLocal(llvm::IRBuilderBase &B, llvm::StringRef Name,
                             llvm::Type *Ty);

/// Tells the sanitizers to leave an access to such a variable alone.
llvm::Instruction *hideFromSanitizers(llvm::Instruction *I);

} // namespace drts
