#include "CallSites.h"

#include "CostModel.h"
#include "Library.h"
#include "Markers.h"
#include "llvm/ADT/SetVector.h"

using namespace llvm;
using namespace drts;

static void setCallSite(Instruction &Before, Constant *Site) {
  IRBuilder<> B(&Before);
  hideFromSanitizers(
      B.CreateStore(Site, emitThreadLocal(B, abi::kCallSite, B.getPtrTy())));
}

static void setBefore(CallBase &Call, SiteTable &Sites) {
  const auto *Named =
      find_if(Call.args(), [](const Use &Arg) { return getVariable(Arg); });
  setCallSite(
      Call, Sites.get(Call, Named != Call.arg_end() ? Named->get() : nullptr));
}

/// Else a later call from uninstrumented code would be reported at this site.
static void clearAfter(CallBase &Call) {
  Constant *None =
      ConstantPointerNull::get(PointerType::get(Call.getContext(), 0));
  if (auto *Invoke = dyn_cast<InvokeInst>(&Call))
    setCallSite(*Invoke->getNormalDest()->getFirstInsertionPt(), None);
  else if (!Call.isMustTailCall())
    setCallSite(*Call.getNextNode(), None);
}

void drts::markCallSites(Module &M, SiteTable &Sites) {
  SetVector<Function *> Leading;
  for (Function &F : M)
    if (F.isDeclaration() && leadsToInterceptor(F.getName()))
      Leading.insert(&F);

  SmallVector<CallBase *> Calls;
  for (size_t I = 0; I < Leading.size(); ++I) {
    for (Use &U : Leading[I]->uses()) {
      auto *Call = dyn_cast<CallBase>(U.getUser());
      if (!Call || !Call->isCallee(&U) || !isCounted(*Call->getFunction()))
        continue;
      if (isInLibraryHeader(*Call))
        Leading.insert(Call->getFunction());
      else
        Calls.push_back(Call);
    }
  }
  for (CallBase *Call : Calls)
    clearAfter(*Call);
  for (CallBase *Call : Calls)
    setBefore(*Call, Sites);
}
