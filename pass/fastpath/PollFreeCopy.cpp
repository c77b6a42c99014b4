#include "fastpath/PollFreeCopy.h"

#include "Markers.h"
#include "llvm/IR/MDBuilder.h"
#include "llvm/Transforms/Utils/Cloning.h"
#include "llvm/Transforms/Utils/SSAUpdater.h"

using namespace llvm;
using namespace drts;

PollFreeCopy::PollFreeCopy(ArrayRef<BasicBlock *> Originals)
    : Originals(Originals) {
  for (BasicBlock *BB : Originals) {
    Copies.push_back(CloneBasicBlock(BB, CopyOf, ".fast", BB->getParent()));
    Copies.back()->moveBefore(Originals.front());
    CopyOf[BB] = Copies.back();
  }
  remapInstructionsInBlocks(Copies, CopyOf);
  const SmallPtrSet<BasicBlock *, 16> IsCopy(Copies.begin(), Copies.end());
  for (auto [Original, Copy] : zip(Originals, Copies)) {
    for (Instruction &Poll : make_filter_range(*Original, isPoll)) {
      of(&Poll)->eraseFromParent();
      markRare(Poll);
    }
    for (BasicBlock *Target : successors(Copy))
      if (!IsCopy.contains(Target))
        for (PHINode &Phi : Target->phis())
          Phi.addIncoming(Phi.getIncomingValueForBlock(Original), Copy);
  }
}

void PollFreeCopy::renameAliasScopes() {
  SmallVector<MDNode *> Scopes;
  identifyNoAliasScopesToClone(Copies, Scopes);
  cloneAndAdaptNoAliasScopes(Scopes, Copies, Copies.front()->getContext(),
                             "fast");
}

void PollFreeCopy::joinDefinitions(Instruction &Original) {
  BasicBlock *Home = Original.getParent();
  SmallVector<Use *> Uses;
  for (Use &U : Original.uses()) {
    const auto *Phi = dyn_cast<PHINode>(U.getUser());
    if ((Phi ? Phi->getIncomingBlock(U)
             : cast<Instruction>(U.getUser())->getParent()) != Home)
      Uses.push_back(&U);
  }
  Value *Copy = CopyOf.lookup(&Original);
  if (Uses.empty() || !Copy)
    return;
  SSAUpdater Updater;
  Updater.Initialize(Original.getType(), Original.getName());
  Updater.AddAvailableValue(Home, &Original);
  Updater.AddAvailableValue(of(Home), Copy);
  for (Use *U : Uses)
    Updater.RewriteUseAfterInsertions(*U);
  Updater.UpdateDebugValues(&Original);
}

void PollFreeCopy::finish(const ChargeSums &Sums, const LoopInfo &Loops) {
  for (BasicBlock *BB : Originals)
    for (Instruction &I : *BB)
      joinDefinitions(I);
  Sums.applyToCopy(CopyOf, Loops);
}

void drts::emitLikelyBranch(IRBuilderBase &B, Value *Condition,
                            BasicBlock *Likely, BasicBlock *Rare) {
  B.CreateCondBr(Condition, Likely, Rare,
                 MDBuilder(B.getContext()).createLikelyBranchWeights());
}
