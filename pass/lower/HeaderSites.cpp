#include "lower/HeaderSites.h"

#include "Emit.h"
#include "Markers.h"
#include "Sites.h"
#include "count/CostModel.h"
#include "drts/abi/header_site.h"
#include "llvm/ADT/SetVector.h"
#include "llvm/IR/InstIterator.h"

using namespace llvm;
using namespace drts;

/// A poll that a library header has, or a call from there to who knows where.
static bool mayPollInHeader(const Instruction &I) {
  const auto *Call = dyn_cast<CallBase>(&I);
  if (!Call || !(isPoll(I) || Call->isIndirectCall()))
    return false;
  const DILocation *Loc = getLocationNear(I);
  return Loc && abi::is_library_header(Loc->getFilename());
}

/// The instructions that have a line of the user's, and that are or lead to a
/// poll in a header.
static SmallVector<CallBase *> findHeaderEntries(Module &M) {
  SmallVector<CallBase *> Entries;
  SetVector<Function *> Leading;
  const auto Add = [&](Instruction &I) {
    if (!isCounted(*I.getFunction()))
      return;
    if (isInLibraryHeader(I))
      Leading.insert(I.getFunction());
    else
      Entries.push_back(cast<CallBase>(&I));
  };
  for (Function &F : M)
    for_each(make_filter_range(instructions(F), mayPollInHeader), Add);
  // The list grows meanwhile.
  for (size_t Next = 0; Next < Leading.size();)
    for (Use &U : Leading[Next++]->uses())
      if (auto *Call = dyn_cast<CallBase>(U.getUser());
          Call && Call->isCallee(&U))
        Add(*Call);
  return Entries;
}

void drts::markEntriesToHeaders(Module &M, const Config &C) {
  // Those polls have had their stores since before the optimizer.
  if (C.Preempt == abi::Preempt::kAccess)
    return;
  SiteTable Sites(M);
  for (CallBase *Entry : findHeaderEntries(M)) {
    // A poll that was placed after inlining has the user's site already.
    if (isPoll(*Entry) && C.Counter != abi::Counter::kPortable)
      continue;
    if (Constant *Both = isPoll(*Entry) ? Sites.getWithCaller(
                                              Entry->getArgOperand(0), *Entry)
                                        : nullptr) {
      Entry->setArgOperand(0, Both);
      continue;
    }
    IRBuilder<> B(Entry);
    storeThreadLocal(B, abi::kHeaderSite, Sites.get(*Entry));
  }
}
