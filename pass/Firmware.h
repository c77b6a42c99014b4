// What the passes must know of firmware. pass/firmware/ has the rest.
#pragma once

#include "llvm/IR/InstrTypes.h"
#include "llvm/IR/Module.h"

namespace drts {

/// Whether the target is a microcontroller with no operating system.
bool isFirmware(const llvm::Module &M);

/// 32 bits in firmware, and 64 elsewhere.
llvm::IntegerType *getBudgetType(const llvm::Module &M);

/// Marks an asm statement at which an exception may be taken. It shares the
/// budget, as a call does.
inline constexpr llvm::StringLiteral LetsInAttribute = "drts-lets-in";

/// Whether \p I is a load or store that may be to a device: it is volatile,
/// or has a device's address in it.
bool mayAccessDevice(const llvm::Instruction &I);

/// Whether \p Address is sure to be that of ordinary memory.
bool isPlainMemory(const llvm::Value &Address);

/// One statement of an asm string.
struct AsmStatement {
  llvm::StringRef Whole;
  /// The end of the labels in Whole, and the labels without their colons.
  size_t Begin;
  llvm::SmallVector<llvm::StringRef, 1> Labels;
  /// In lower case.
  std::string Mnemonic;
  llvm::StringRef Operands;
};
llvm::SmallVector<AsmStatement> parseAssembly(llvm::StringRef Text);

/// The text of an asm statement, or of an intrinsic that sleeps or may unmask
/// interrupts. Empty for anything else.
std::string getAssemblyOf(const llvm::Instruction &I);

/// Whether a pending exception may be taken in \p I, which is such code.
bool mayLetExceptionIn(const llvm::Instruction &I);

} // namespace drts
