#include "lower/ChargeOffsets.h"

#include "Library.h"
#include "Markers.h"
#include "llvm/ADT/MapVector.h"
#include "llvm/Analysis/BlockFrequencyInfo.h"
#include "llvm/Analysis/BranchProbabilityInfo.h"
#include "llvm/IR/CFG.h"

using namespace llvm;
using namespace drts;

bool drts::needsStoredBudget(const Instruction &I) {
  const auto *Call = dyn_cast<CallBase>(&I);
  return Call ? getMarker(I) == Marker::None && sharesBudget(*Call)
              : isa<ReturnInst, ResumeInst>(I);
}

bool drts::canSplitEdgesFrom(const BasicBlock &BB) {
  return isa<BranchInst, SwitchInst>(BB.getTerminator());
}

namespace {

/// A variable plus a constant.
struct Term {
  unsigned Variable;
  int64_t Constant;
};

/// Equations between terms, as a union-find. Variable 0 has the value 0.
class Equations {
public:
  explicit Equations(unsigned Variables) {
    for (unsigned V = 0; V < Variables; ++V)
      Definition.push_back({V, 0});
  }

  /// Makes the two equal, unless their difference is settled already.
  void equate(Term A, Term B) {
    A = resolve(A);
    B = resolve(B);
    if (A.Variable < B.Variable)
      std::swap(A, B);
    if (A.Variable != B.Variable)
      Definition[A.Variable] = {B.Variable, B.Constant - A.Constant};
  }

  /// The same term, over a variable that has no definition.
  Term resolve(Term T) {
    while (Definition[T.Variable].Variable != T.Variable) {
      Term &Link = Definition[T.Variable];
      const Term Next = Definition[Link.Variable];
      Link = {Next.Variable, Link.Constant + Next.Constant};
      T = {Link.Variable, T.Constant + Link.Constant};
    }
    return T;
  }

private:
  SmallVector<Term> Definition;
};

struct Edge {
  unsigned Source;
  Term Leaving;
  unsigned Entering;
  uint64_t Weight;
};

} // namespace

/// The offset at the end of a block whose offset at the start is \p Variable.
static Term offsetAtEnd(const BasicBlock &BB, unsigned Variable) {
  Term Offset{Variable, 0};
  for (const Instruction &I : BB) {
    const Marker Kind = getMarker(I);
    if (Kind == Marker::Charge) {
      if (const auto *Ticks = dyn_cast<ConstantInt>(I.getOperand(0)))
        Offset.Constant += Ticks->getSExtValue();
    } else if (isPoll(I) || needsStoredBudget(I)) {
      Offset = {0, 0};
    }
  }
  return Offset;
}

int64_t drts::pendingAtEnd(const BasicBlock &BB, const ChargeOffsets &Offsets) {
  const Term End = offsetAtEnd(BB, /*Variable=*/1);
  return End.Constant + (End.Variable != 0 ? Offsets.lookup(&BB) : 0);
}

ChargeOffsets drts::chooseChargeOffsets(const Function &F,
                                        const BlockFrequencyInfo &BFI) {
  DenseMap<const BasicBlock *, unsigned> VariableOf;
  unsigned Variables = 1;
  for (const BasicBlock &BB : F)
    VariableOf[&BB] = BB.isEntryBlock() ? 0 : Variables++;

  SmallVector<Edge> Edges;
  for (const BasicBlock &BB : F) {
    const Term Leaving = offsetAtEnd(BB, VariableOf[&BB]);
    SmallMapVector<const BasicBlock *, BlockFrequency, 4> Targets;
    for (const auto [Index, Target] : enumerate(successors(&BB)))
      Targets[Target] +=
          BFI.getBlockFreq(&BB) * BFI.getBPI()->getEdgeProbability(&BB, Index);
    for (auto [Target, Frequency] : Targets) {
      // Code on a critical edge needs a block, and a jump from it.
      if (Targets.size() > 1 && !Target->getUniquePredecessor())
        Frequency += Frequency;
      Edges.push_back(
          {VariableOf[&BB], Leaving, VariableOf[Target],
           canSplitEdgesFrom(BB) ? Frequency.getFrequency() : UINT64_MAX});
    }
  }
  // Ties go by block order, so that the code does not depend on how they are
  // sorted.
  sort(Edges, [](const Edge &A, const Edge &B) {
    return std::tie(B.Weight, A.Source, A.Entering) <
           std::tie(A.Weight, B.Source, B.Entering);
  });

  Equations Tree(Variables);
  // The budget is reloaded after an invoke, so the offset on its edges must be
  // 0.
  for (const BasicBlock &BB : F)
    if (isa<InvokeInst>(BB.getTerminator()))
      for (const BasicBlock *Target : successors(&BB))
        Tree.equate({0, 0}, {VariableOf[Target], 0});
  for (const Edge &E : Edges)
    Tree.equate(E.Leaving, {E.Entering, 0});

  ChargeOffsets Offsets;
  for (const BasicBlock &BB : F)
    Offsets[&BB] = Tree.resolve({VariableOf[&BB], 0}).Constant;
  return Offsets;
}
