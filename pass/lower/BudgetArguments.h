// Lets the budget stay in a register across a call of a function that only
// counted code can call. Such a function takes it as its last argument, and
// returns it after its own result. While an exception is thrown it is in
// memory, since every throw comes from a call of another kind.
//
// Calls into other files and through pointers cannot do this: uncounted code
// may make them, and objects of different releases must link.
#pragma once

#include "llvm/IR/IRBuilder.h"

namespace drts {

/// Changes the functions and their calls, with poison for the budget.
void addBudgetArguments(llvm::Module &M);

bool takesBudget(const llvm::Function &F);

/// Whether \p I is a call of such a function, or a return from one.
bool passesBudget(const llvm::Instruction &I);

/// Puts \p Budget in place of the poison in \p I.
void sendBudget(llvm::Instruction &I, llvm::Value *Budget);

/// \p From is such a function, or a call of one.
llvm::Value *receiveBudget(llvm::IRBuilderBase &B, llvm::Value &From);

} // namespace drts
