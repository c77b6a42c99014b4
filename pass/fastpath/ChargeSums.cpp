#include "fastpath/ChargeSums.h"

#include "Markers.h"
#include "fastpath/TickBounds.h"
#include "llvm/ADT/SetVector.h"
#include "llvm/IR/Dominators.h"
#include "llvm/Transforms/Utils/BasicBlockUtils.h"

using namespace llvm;
using namespace drts;

static uint64_t widestData(const Loop &L) {
  uint64_t Bits = 0;
  for (BasicBlock *BB : L.blocks())
    for (Instruction &I : *BB)
      if (isa<LoadInst, StoreInst>(I) &&
          !L.isLoopInvariant(getLoadStorePointerOperand(&I)))
        Bits = std::max(Bits, I.getDataLayout()
                                  .getTypeSizeInBits(getLoadStoreType(&I))
                                  .getKnownMinValue());
  return Bits;
}

void ChargeSums::add(const Loop &Nest, const LoopInfo &Loops,
                     const DominatorTree &DT, int64_t Untested) {
  for (const BasicBlock *BB : Nest.blocks()) {
    const Loop *L = Loops.getLoopFor(BB);
    LoopSums &Own = Sums[L];
    for (const Instruction &I : *BB) {
      if (getMarker(I) != Marker::Charge)
        continue;
      const bool IsFixed =
          isa<Constant>(I.getOperand(0)) && DT.dominates(BB, L->getLoopLatch());
      if (!IsFixed)
        Varying.insert(&I);
      (IsFixed ? Own.Fixed : Own.Varying).MaxPerIteration += maxTicksOf(I);
    }
  }
  // With more ticks per iteration, a sum of 16 or 32 bits would limit the
  // strips too much.
  constexpr uint64_t FewTicks = 32;
  constexpr uint64_t SomeTicks = 1 << 16;
  const bool HasNarrowWords =
      Nest.getHeader()->getDataLayout().getPointerSizeInBits() == 32;
  for (const Loop *L : Nest.getLoopsInPreorder()) {
    LoopSums &Own = Sums[L];
    if (!L->isInnermost() || !L->getExitingBlock())
      continue;
    if (HasNarrowWords && Own.Fixed.MaxPerIteration <= SomeTicks)
      Own.Fixed.Bits = 32;
    if (const uint64_t Bits = widestData(*L); Bits <= 32)
      Own.Varying.Bits = Bits <= 16 &&
                                 Own.Varying.MaxPerIteration <= FewTicks &&
                                 Untested <= MaxNarrowSum
                             ? 16
                             : 32;
  }
}

uint64_t ChargeSums::Sum::maxIterations() const {
  return Bits == 64 || MaxPerIteration == 0 ? UINT64_MAX
                                            : maxUIntN(Bits) / MaxPerIteration;
}

uint64_t ChargeSums::maxIterations(const Loop &L) const {
  const LoopSums Own = Sums.lookup(&L);
  return std::min(Own.Fixed.maxIterations(), Own.Varying.maxIterations());
}

namespace {
class Slot {
public:
  Slot() = default;

  /// Is zero at the end of \p Preheader.
  Slot(BasicBlock &Preheader, unsigned Bits) {
    BasicBlock &Entry = Preheader.getParent()->getEntryBlock();
    IRBuilder<> B(&Entry, Entry.begin());
    Address = B.CreateAlloca(B.getIntNTy(Bits), nullptr, "ticks");
    B.SetInsertPoint(Preheader.getTerminator());
    B.CreateStore(B.getIntN(Bits, 0), Address);
  }

  void add(IRBuilderBase &B, Value *Ticks) const {
    Type *Ty = Address->getAllocatedType();
    B.CreateStore(
        B.CreateAdd(B.CreateLoad(Ty, Address), B.CreateTrunc(Ticks, Ty)),
        Address);
  }

  Value *read(IRBuilderBase &B) const {
    return B.CreateZExt(B.CreateLoad(Address->getAllocatedType(), Address),
                        B.getInt64Ty());
  }

private:
  AllocaInst *Address = nullptr;
};

struct LoopSlots {
  Slot Fixed, Varying;
};
} // namespace

void ChargeSums::applyToCopy(ValueToValueMapTy &CopyOf,
                             const LoopInfo &Loops) const {
  SmallMapVector<BasicBlock *, const Loop *, 8> LoopOf;
  for (const Loop *L : make_first_range(Sums))
    for (const BasicBlock *BB : L->blocks())
      LoopOf[cast<BasicBlock>(CopyOf[BB])] = Loops.getLoopFor(BB);
  const auto IsIn = [&](const Loop *L, BasicBlock *BB) {
    return L->contains(LoopOf.lookup(BB));
  };

  SmallDenseMap<const Loop *, LoopSlots> Slots;
  for (const auto &[L, Widths] : Sums) {
    BasicBlock *Preheader =
        *find_if(predecessors(cast<BasicBlock>(CopyOf[L->getHeader()])),
                 [&](BasicBlock *BB) { return !IsIn(L, BB); });
    const LoopSlots &Own = Slots[L] = {{*Preheader, Widths.Fixed.Bits},
                                       {*Preheader, Widths.Varying.Bits}};
    for (const BasicBlock *BB : L->blocks()) {
      for (const Instruction &I : *BB) {
        if (getMarker(I) != Marker::Charge || Loops.getLoopFor(BB) != L)
          continue;
        auto *Charge = cast<Instruction>(CopyOf[&I]);
        IRBuilder<> B(Charge);
        (Varying.contains(&I) ? Own.Varying : Own.Fixed)
            .add(B, Charge->getOperand(0));
        Charge->eraseFromParent();
      }
    }
  }

  MapVector<std::pair<const Loop *, BasicBlock *>,
            SmallSetVector<BasicBlock *, 2>>
      Exits;
  for (auto [BB, L] : LoopOf)
    for (BasicBlock *Target : successors(BB))
      if (!IsIn(L, Target))
        Exits[{L, Target}].insert(BB);
  for (const auto &[Edge, Sources] : Exits) {
    auto [L, Target] = Edge;
    IRBuilder<> B(SplitBlockPredecessors(Target, Sources.getArrayRef(), ".sum")
                      ->getTerminator());
    Value *Ticks = B.getInt64(0);
    for (; Slots.contains(L) && !IsIn(L, Target); L = L->getParentLoop()) {
      Ticks = B.CreateAdd(Slots[L].Fixed.read(B), Ticks);
      Ticks = B.CreateAdd(Slots[L].Varying.read(B), Ticks);
    }
    if (Slots.contains(L))
      Slots[L].Varying.add(B, Ticks);
    else
      emitCharge(B, Ticks);
  }
}
