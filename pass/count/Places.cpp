#include "count/Places.h"

#include "Library.h"
#include "Sites.h"
#include "count/PlaceNames.h"
#include "llvm/Analysis/LoopInfo.h"
#include "llvm/IR/Dominators.h"
#include "llvm/IR/InstIterator.h"

#include <map>
#include <set>

using namespace llvm;
using namespace drts;

static unsigned lineOf(const Instruction &I) {
  const DebugLoc Loc = getLocationNear(I);
  return Loc ? Loc.getLine() : 0;
}

/// Arithmetic and small copies take as long as the code around them lets them.
static bool isWorthAPlace(const CallBase &Call, const Function &Callee) {
  const std::optional<LibraryFunction> Known = findLibraryFunction(Callee);
  if (!Known)
    return !Callee.isIntrinsic();
  if (const Value *Size = Known->getSize(Call)) {
    const auto *Fixed = dyn_cast<ConstantInt>(Size);
    return !Fixed || Fixed->getLimitedValue() > SmallObjectBytes;
  }
  return !Known->IsLeaf || Known->Cost == Weight::kString;
}

FunctionPlaces::FunctionPlaces(Function &F, const CostModel &Costs,
                               const SourceView &View, abi::Counter Counter) {
  const DISubprogram *Source = F.getSubprogram();
  PricedPlace &Own = Places.emplace_back();
  Own.Key = {Source ? getFullPath(*Source) : F.getParent()->getSourceFileName(),
             getPricedName(F), ""};
  Own.Line = Source ? Source->getLine() : 0;
  for (const Instruction &I : instructions(F))
    Own.Size += Costs.of(I, View).Ticks;
  Own.Size = std::min<int64_t>(Own.Size, UINT32_MAX);
  if (Counter == abi::Counter::kPortable)
    findSourceLoops(F);
  else
    findOptimizedLoops(F);
  findCalls(F, Costs, View);
}

unsigned FunctionPlaces::add(std::string At, unsigned Line) {
  PricedPlace Place = Places.front();
  Place.Key.at = std::move(At);
  Place.Line = Line;
  Places.push_back(std::move(Place));
  return Places.size() - 1;
}

void FunctionPlaces::findSourceLoops(Function &F) {
  std::set<LineRange> Found;
  for (const BasicBlock &BB : F) {
    const MDNode *Loop = BB.getTerminator()->getMetadata(LLVMContext::MD_loop);
    if (!Loop)
      continue;
    SmallVector<unsigned, 2> Lines;
    for (const MDOperand &Operand : Loop->operands())
      if (const auto *Loc = dyn_cast<DILocation>(Operand))
        Lines.push_back(Loc->getLine());
    if (!Lines.empty())
      Found.insert({Lines.front(), std::max(Lines.front(), Lines.back())});
  }
  Ranges.assign(Found.begin(), Found.end());
  for (const LineRange &Range : Ranges)
    add(std::string(PlaceKey::kLoop) + std::to_string(Places.size()),
        Range.First);
}

void FunctionPlaces::findOptimizedLoops(Function &F) {
  const DominatorTree DT(F);
  const LoopInfo Loops(DT);
  for (const Loop *L : Loops.getLoopsInPreorder()) {
    const unsigned Index =
        add(std::string(PlaceKey::kLoop) + std::to_string(Places.size()),
            lineOf(*L->getHeader()->getTerminator()));
    for (const BasicBlock *BB : L->blocks())
      RegionOfBlock[BB] = Index;
  }
}

/// Calls of one function from one line share a place, since the front end
/// repeats a destructor's call on as many paths as the ABI has.
void FunctionPlaces::findCalls(Function &F, const CostModel &Costs,
                               const SourceView &View) {
  std::map<std::string, std::map<unsigned, SmallVector<const CallBase *, 1>>>
      ByNameAndLine;
  for (const Instruction &I : instructions(F)) {
    const auto *Call = dyn_cast<CallBase>(&I);
    if (!Call || Call->isInlineAsm() || View.isArtifact(I) ||
        Costs.countedCallee(*Call))
      continue;
    const Function *Callee = getCallee(*Call);
    if (!Callee || isWorthAPlace(*Call, *Callee))
      ByNameAndLine[Callee ? getCalleeName(*Callee)
                           : std::string(PlaceKey::kPointer)][lineOf(I)]
          .push_back(Call);
  }
  for (const auto &[Name, ByLine] : ByNameAndLine) {
    unsigned Number = 0;
    for (const auto &[Line, Sharing] : ByLine) {
      std::string At = std::string(PlaceKey::kCall) + Name;
      if (++Number > 1)
        At += " #" + std::to_string(Number);
      const unsigned Index = add(std::move(At), Line);
      for (const CallBase *Call : Sharing) {
        Calls[Call] = Index;
        Places[Index].IsSized |= Costs.of(*Call, View).Size != nullptr;
      }
    }
  }
}

unsigned FunctionPlaces::regionOf(const Instruction &I) const {
  if (Ranges.empty())
    return RegionOfBlock.lookup(I.getParent());
  const unsigned Line = lineOf(I);
  const auto [It, IsNew] = RegionOfLine.try_emplace(Line, 0);
  if (IsNew) {
    unsigned Shortest = UINT_MAX;
    for (const auto [Index, Range] : enumerate(Ranges)) {
      if (Range.First <= Line && Line <= Range.Last &&
          Range.Last - Range.First <= Shortest) {
        Shortest = Range.Last - Range.First;
        It->second = Index + 1;
      }
    }
  }
  return It->second;
}

std::optional<unsigned> FunctionPlaces::callOf(const Instruction &I) const {
  const auto It = Calls.find(&I);
  return It != Calls.end() ? std::optional(It->second) : std::nullopt;
}
