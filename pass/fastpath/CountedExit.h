// Works out how long a loop would go on if no other task ran.
//
// ScalarEvolution cannot tell, as a poll may change a bound that is in memory.
// The counts here come from arithmetic on the operands of the exit's test.
// A loop's *stays* are the times that this test will keep it going, which is
// one less than the times that the test will run.
#pragma once

#include "llvm/ADT/DenseMap.h"
#include "llvm/Analysis/LoopInfo.h"
#include "llvm/IR/IRBuilder.h"

namespace llvm {
class AAResults;
class ScalarEvolution;
} // namespace llvm

namespace drts {

/// A branch, passed in every iteration, that stays in the loop while a counter
/// has not reached a bound.
struct CountedExit {
  const llvm::Loop *L;
  llvm::BranchInst *Branch;
  /// Which of the comparison's operands is the counter.
  unsigned CounterOperand;
  /// True of the counter and the bound, in that order, while the loop goes on.
  llvm::CmpInst::Predicate GoesOn;
  llvm::APInt Step;
};

/// Finds which values of a loop can be computed at the start of an iteration. A
/// value is *steady* if it stays the same for as long as no other task runs, as
/// `n` does in `for (i = 0; i < queue->n; ++i)`.
class SteadyValues {
public:
  /// Ignoring the loop's own stores is unsound. It serves only the remark which
  /// says that a store prevents the fast path.
  enum class Stores { Heeded, Ignored };

  SteadyValues(const llvm::Loop &L, const llvm::DominatorTree &DT,
               llvm::ScalarEvolution &SE, llvm::AAResults &AA,
               Stores OwnStores = Stores::Heeded);

  const llvm::Loop &loop() const { return L; }

  /// An exit of the loop whose bound is steady.
  std::optional<CountedExit> findExit() const;

  /// If \p Counted is an inner loop, only the exits whose counter cannot wrap
  /// around to pass the bound.
  llvm::SmallVector<CountedExit, 2>
  findExitsOf(const llvm::Loop &Counted) const;

  /// Whether the counter starts at a steady value, and the bound is one.
  bool isSteady(const CountedExit &Exit) const;

  /// For the count of an inner loop.
  bool isSteady(const llvm::Value *V) const;

  /// The header's phis that carry a steady value, reloaded after a poll.
  llvm::ArrayRef<llvm::PHINode *> reloadedPhis() const { return Reloaded; }

private:
  struct Query;
  std::optional<CountedExit> match(llvm::BasicBlock &BB,
                                   const llvm::Loop &Counted) const;
  bool isKnown(const llvm::Value *V, Query Q) const;
  bool isSteadyPhi(const llvm::PHINode &Phi, Query Q) const;
  bool isAlwaysRun(const llvm::Instruction &I) const;
  bool mayLoadEarly(const llvm::LoadInst &Load) const;

  const llvm::Loop &L;
  const llvm::DominatorTree &DT;
  llvm::ScalarEvolution &SE;
  llvm::AAResults &AA;
  llvm::SmallVector<llvm::BasicBlock *, 4> IterationEnds;
  llvm::SmallVector<const llvm::Instruction *> Writers;
  llvm::SmallVector<llvm::PHINode *, 2> Reloaded;
  bool MayStop = false;
};

/// Emits the code that computes those values, and counts from them.
class Lookahead {
public:
  Lookahead(const llvm::Loop &L, llvm::IRBuilderBase &B) : L(L), B(B) {}

  /// The value that a reloaded phi will have in the next iteration.
  llvm::Value *emitNext(llvm::PHINode &Phi);

  /// Also takes a phi of the header.
  llvm::Value *emitSteady(llvm::Value *V) { return valueOf(V, L); }

  /// A lower bound on how many more times the loop's exit test stays in the
  /// loop.
  llvm::Value *emitLeastStays(const CountedExit &Exit);

  /// How many times at most an inner loop goes back to its header.
  llvm::Value *emitMostStays(const CountedExit &Exit);

  /// Whether it has gone through a pointer that it read from memory. That is
  /// safe only if no task can change the pointer before the loop would use it.
  bool hasFollowedPointer() const { return HasFollowedPointer; }

private:
  llvm::Value *valueOf(llvm::Value *V, const llvm::Loop &Counted);
  llvm::Value *emitStays(const CountedExit &Exit, llvm::Value *&Distance);

  const llvm::Loop &L;
  llvm::IRBuilderBase &B;
  llvm::SmallDenseMap<llvm::Value *, llvm::Value *> Copies;
  bool HasFollowedPointer = false;
};

} // namespace drts
