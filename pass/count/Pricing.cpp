#include "count/Pricing.h"

#include "Library.h"
#include "count/CallOrder.h"
#include "llvm/ADT/PostOrderIterator.h"
#include "llvm/IR/CFG.h"
#include "llvm/IR/InstIterator.h"

using namespace llvm;
using namespace drts;

Pricing::Pricing(Function &F, bool IsRecursive, const SourceView &View,
                 const Config &C, PriceList *List, PricedModule &Module)
    : View(View), C(C), Module(Module) {
  if (!List)
    return;
  Places.emplace(F, Costs, View, C.Counter);
  First = Module.Places.size();
  append_range(Module.Places, Places->all());
  List->fill(MutableArrayRef(Module.Places).drop_front(First),
             F.hasLocalLinkage());
  listCalls(F);

  const bool CallersKnowIt = F.hasLinkOnceODRLinkage() ||
                             F.hasAvailableExternallyLinkage() ||
                             hasOnlyKnownCallers(F);
  if (C.Counter != abi::Counter::kPortable || IsRecursive || !CallersKnowIt)
    return;
  if (const std::optional<int64_t> Work = findFoldedWork(F)) {
    IsFolded = true;
    Module.Folded[&F] = *Work;
  }
}

std::optional<unsigned> Pricing::callOf(const Instruction &I) const {
  return Places ? Places->callOf(I) : std::nullopt;
}

void Pricing::listCalls(Function &F) {
  SmallVector<unsigned> AsidePlaces;
  for (Instruction &I : instructions(F)) {
    const std::optional<unsigned> Index = callOf(I);
    if (!Index)
      continue;
    auto &Call = cast<CallBase>(I);
    Module.Calls.emplace_back(&Call, First + *Index);
    const std::string Name = aside_name(Module.Places[First + *Index].Key);
    if (C.PriceFile && C.PriceFile->aside.contains(Name) &&
        sharesBudget(Call) && !leadsToInterceptor(Name) &&
        !Call.isMustTailCall()) {
      Module.Aside.push_back({&Call, of(Call).Ticks, Name});
      AsidePlaces.push_back(First + *Index);
    }
  }
  // The runtime charges for those.
  for (const unsigned Index : AsidePlaces)
    Module.Places[Index].Paid = {};
}

/// \p Own, and the work of the folded function that \p I calls.
int64_t Pricing::workOf(const Instruction &I, int64_t Own) const {
  const auto *Call = dyn_cast<CallBase>(&I);
  return Own + (Call ? Module.Folded.lookup(Costs.countedCallee(*Call)) : 0);
}

/// Set if every path to a return has the same work, and that is little.
std::optional<int64_t> Pricing::findFoldedWork(Function &F) const {
  const int64_t Most = C.Costs.poll_bound() / 8;
  // From the start of a block; unset if it never returns.
  DenseMap<const BasicBlock *, std::optional<int64_t>> ToReturn;
  for (const BasicBlock *BB : post_order(&F)) {
    std::optional<int64_t> Work;
    if (isa<ReturnInst>(BB->getTerminator()))
      Work = 0;
    for (const BasicBlock *Next : successors(BB)) {
      const auto It = ToReturn.find(Next);
      if (It == ToReturn.end() || (Work && It->second && Work != It->second))
        return std::nullopt;
      Work = Work ? Work : It->second;
    }
    for (const Instruction &I : *BB)
      if (Work && !callOf(I))
        *Work += workOf(I, Costs.of(I, View).Ticks);
    if (Work > Most)
      return std::nullopt;
    ToReturn[BB] = Work;
  }
  return ToReturn[&F.getEntryBlock()];
}

Quote Pricing::quote(unsigned Place, int64_t Own, int64_t Work,
                     int64_t Count) const {
  const Price Paid = Module.Places[First + Place].Paid;
  const int64_t Ticks = Work * Paid.factor + Count * Paid.each;
  return {.Ticks = Ticks,
          .Distance = std::max(Ticks, Own * C.tickScale()),
          .Place = First + Place,
          .Work = Work,
          .Count = Count};
}

Quote Pricing::of(const Instruction &I) const {
  const Cost Own = Costs.of(I, View);
  const int64_t ChunkWork = Costs.weight(Weight::kBytes);
  if (!Places)
    return {Own.Ticks, Own.Ticks, Own.Size, ChunkWork};
  if (const std::optional<unsigned> Call = Places->callOf(I)) {
    Quote Result = quote(*Call, Own.Ticks, Own.Ticks, 1);
    Result.Size = Own.Size;
    Result.ChunkTicks = ChunkWork * Module.Places[First + *Call].Paid.factor;
    return Result;
  }
  if (Own.Ticks == 0 || IsFolded)
    return {.Distance = Own.Ticks * C.tickScale()};
  return quote(Places->regionOf(I), Own.Ticks, workOf(I, Own.Ticks), 0);
}

Quote Pricing::ofEntry() const {
  return Places && !IsFolded ? quote(0, 0, 0, 1) : Quote{};
}

Quote Pricing::ofIteration(const Instruction &Poll) const {
  if (!Places)
    return {};
  const unsigned Region = Places->regionOf(Poll);
  return Region != 0 ? quote(Region, 0, 0, 1) : Quote{1, 1};
}

Quote Pricing::ofJump(const Instruction &Jump) const {
  const int64_t Own = Costs.weight(Weight::kBranch);
  return Places ? quote(Places->regionOf(Jump), Own, Own, 0) : Quote{Own, Own};
}

Quote Pricing::ofAccess(const Instruction &I) const {
  return Places && of(I).Ticks == 0 ? Quote{1, 1} : Quote{};
}

std::optional<std::string> Pricing::nameOfLongCall(const CallBase &Call) const {
  const std::optional<unsigned> Index = callOf(Call);
  if (!Index || of(Call).Ticks <= C.pollBound())
    return std::nullopt;
  const Function *Callee = getCallee(Call);
  // The runtime polls in those itself.
  if (Callee && isModelledCall(getLibraryName(*Callee)))
    return std::nullopt;
  return Callee ? std::string(Module.Places[First + *Index].Key.callee())
                : "a call through a pointer";
}
