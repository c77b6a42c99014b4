#include "count/LandingPads.h"

#include "llvm/IR/IRBuilder.h"

using namespace llvm;

static bool takesEverything(const LandingPadInst &Pad) {
  return Pad.isCleanup() || any_of(Pad.operand_values(), [](const Value *Type) {
           return isa<ConstantPointerNull>(Type);
         });
}

static Value *emitMatch(IRBuilderBase &B, Value *Selector, Constant *Clause) {
  // A filter, which is a list of types.
  if (Clause->getType()->isArrayTy())
    return B.CreateIsNeg(Selector);
  return B.CreateICmpEQ(Selector,
                        B.CreateIntrinsic(Intrinsic::eh_typeid_for,
                                          {Clause->getType()}, {Clause}));
}

void drts::skipUnmatchedPads(Function &F) {
  SmallVector<LandingPadInst *> Pads;
  for (BasicBlock &BB : F)
    if (LandingPadInst *Pad = BB.getLandingPadInst();
        Pad && !takesEverything(*Pad))
      Pads.push_back(Pad);

  for (LandingPadInst *Pad : Pads) {
    BasicBlock *Head = Pad->getParent();
    BasicBlock *Matched = Head->splitBasicBlock(Pad->getNextNode(), "matched");
    Head->getTerminator()->eraseFromParent();

    IRBuilder<> B(Head);
    B.SetCurrentDebugLocation(Pad->getDebugLoc());
    Value *Selector = B.CreateExtractValue(Pad, 1);
    Value *Matches = B.getFalse();
    for (const unsigned Index : seq(Pad->getNumClauses()))
      Matches =
          B.CreateOr(emitMatch(B, Selector, Pad->getClause(Index)), Matches);
    BasicBlock *Unmatched = BasicBlock::Create(F.getContext(), "unmatched", &F);
    B.CreateCondBr(Matches, Matched, Unmatched);
    B.SetInsertPoint(Unmatched);
    B.CreateResume(Pad);
  }
}
