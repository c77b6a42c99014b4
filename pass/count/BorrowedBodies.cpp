#include "count/BorrowedBodies.h"

#include "CxxLibrary.h"
#include "Library.h"
#include "count/CostModel.h"
#include "llvm/Analysis/ValueTracking.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/Transforms/Utils/Cloning.h"

using namespace llvm;
using namespace drts;

static bool isBorrowed(const Function &F) {
  return F.hasAvailableExternallyLinkage() &&
         !F.hasFnAttribute(Attribute::AlwaysInline);
}

/// Leaves out what only ends the program if a noexcept function throws.
static SmallVector<CallBase *> findCalls(Function &F) {
  SmallVector<CallBase *> Calls;
  for (Instruction &I : instructions(F))
    if (auto *Call = dyn_cast<CallBase>(&I);
        Call && !isAssumeLikeIntrinsic(Call) &&
        !(Call->doesNotReturn() && I.getParent()->isLandingPad()))
      Calls.push_back(Call);
  return Calls;
}

/// Such as an iterator's constructor, of which the library has its own copy.
static bool isTrivial(Function *F, unsigned DepthLeft = 2) {
  return F && DepthLeft != 0 && F->hasLinkOnceODRLinkage() && F->size() == 1 &&
         all_of(findCalls(*F), [&](CallBase *Call) {
           return isTrivial(Call->getCalledFunction(), DepthLeft - 1);
         });
}

/// Whether \p F is a part of libstdc++.so that calls nothing but its like.
static bool isSelfContained(Function &F, unsigned DepthLeft = 4) {
  return DepthLeft != 0 && isBorrowed(F) && cxx::isContainerCode(F.getName()) &&
         !findLibraryFunction(F) && all_of(findCalls(F), [&](CallBase *Call) {
           Function *Callee = Call->getCalledFunction();
           return Callee && (isTrivial(Callee) ||
                             isSelfContained(*Callee, DepthLeft - 1));
         });
}

void drts::dropBorrowedBodies(Module &M) {
  for (Function &F : make_filter_range(M, isBorrowed)) {
    if (!isSelfContained(F)) {
      F.deleteBody();
      continue;
    }
    F.addFnAttr(UncountedAttribute);
    // The file's own copies of these are about to be counted.
    for (SmallVector<CallBase *> Calls = findCalls(F); !Calls.empty();) {
      CallBase *Call = Calls.pop_back_val();
      if (InlineFunctionInfo Info; isTrivial(Call->getCalledFunction()) &&
                                   InlineFunction(*Call, Info).isSuccess())
        append_range(Calls, Info.InlinedCallSites);
    }
  }
}
