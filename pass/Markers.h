// The calls that stand for the counter until it is lowered. The optimizer keeps
// them in order and never drops one, so they carry the count through it intact.
//
//   drts.charge(i64 ticks)     Touches only memory that the program cannot see.
//   drts.poll(ptr site)        May read and write anything, as other tasks do.
//   drts.poll.access(ptr site, ptr address, iN size)
//   i64 drts.budget()          The ticks that are left, for a guard to test.
#pragma once

#include "llvm/IR/IRBuilder.h"

namespace drts {

enum class Marker { None, Charge, Poll, PollAccess, Budget };

Marker getMarker(const llvm::Instruction &I);
bool isPoll(const llvm::Instruction &I);

void emitCharge(llvm::IRBuilderBase &B, llvm::Value *Ticks);
void emitPoll(llvm::IRBuilderBase &B, llvm::Constant *Site);
void emitPollAccess(llvm::IRBuilderBase &B, llvm::Constant *Site,
                    llvm::Value *Address, llvm::Value *Size);
llvm::Value *emitBudget(llvm::IRBuilderBase &B);

/// A rare poll is lowered for size.
void markRare(llvm::Instruction &Poll);
void markFrequent(llvm::Instruction &Poll);
bool isMarkedRare(const llvm::Instruction &Poll);

/// Removes the declarations, once nothing calls them.
void eraseMarkerDeclarations(llvm::Module &M);

} // namespace drts
