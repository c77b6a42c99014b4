#include "count/CallSites.h"

#include "CxxLibrary.h"
#include "Emit.h"
#include "Library.h"
#include "Markers.h"
#include "count/CostModel.h"
#include "drts/abi/header_site.h"
#include "llvm/ADT/SetVector.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/MDBuilder.h"

using namespace llvm;
using namespace drts;

/// A type that the program's own accesses cannot alias. Without it, the store
/// would seem to change the bound of the loop that it is in.
static MDNode *getSiteTag(LLVMContext &Ctx, StringRef Root) {
  MDBuilder MD(Ctx);
  MDNode *Ty =
      MD.createTBAAScalarTypeNode("drts site", MD.createTBAARoot(Root));
  return MD.createTBAAStructTagNode(Ty, Ty, 0);
}

static void setSite(Instruction &Before, StringRef Variable, Constant *Site) {
  IRBuilder<> B(&Before);
  Instruction *Store = storeThreadLocal(B, Variable, Site);
  // Only polls read this one, and only C++ has such headers.
  if (Variable == abi::kHeaderSite)
    Store->setMetadata(LLVMContext::MD_tbaa,
                       getSiteTag(B.getContext(), "Simple C++ TBAA"));
}

static void setCallSite(Instruction &Before, Constant *Site) {
  setSite(Before, abi::kCallSite, Site);
}

static void setBefore(CallBase &Call, SiteTable &Sites) {
  const auto *Named =
      find_if(Call.args(), [](const Use &Arg) { return getVariable(Arg); });
  setCallSite(
      Call, Sites.get(Call, Named != Call.arg_end() ? Named->get() : nullptr));
}

/// Clears the site, or a later call from uninstrumented code would be reported
/// at it.
static void clearAfter(CallBase &Call) {
  Constant *None =
      ConstantPointerNull::get(PointerType::get(Call.getContext(), 0));
  if (!Call.isMustTailCall())
    setCallSite(getPointAfter(Call), None);
}

/// The calls in the user's own code that reach one of these functions, directly
/// or through library headers.
static SmallVector<CallBase *> findUserCalls(SetVector<Function *> Leading) {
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
  return Calls;
}

/// See drts/abi/header_site.h.
static void markHeaderCalls(Module &M, SiteTable &Sites) {
  SetVector<Function *> Polling;
  for (Function &F : M)
    if (any_of(instructions(F), [](const Instruction &I) {
          return isPoll(I) && isInLibraryHeader(I);
        }))
      Polling.insert(&F);
  for (CallBase *Call : findUserCalls(std::move(Polling))) {
    const unsigned Object = Call->hasStructRetAttr() ? 1 : 0;
    Value *Address =
        Object < Call->arg_size() ? Call->getArgOperand(Object) : nullptr;
    if (Address && !Address->getType()->isPointerTy())
      Address = nullptr;
    setSite(*Call, abi::kHeaderSite,
            Sites.get(*Call, Address, abi::Access::kReadWrite));
  }
}

void drts::markCallSites(Module &M, const Config &C, SiteTable &Sites) {
  SetVector<Function *> Leading;
  for (Function &F : M)
    if ((F.isDeclaration() || isFortifyOverload(F)) &&
        (leadsToInterceptor(getLibraryName(F)) ||
         cxx::readsRandomDevice(F.getName())))
      Leading.insert(&F);

  const SmallVector<CallBase *> Calls = findUserCalls(std::move(Leading));
  for (CallBase *Call : Calls)
    clearAfter(*Call);
  for (CallBase *Call : Calls)
    setBefore(*Call, Sites);
  if (C.Preempt == abi::Preempt::kAccess)
    markHeaderCalls(M, Sites);
}
