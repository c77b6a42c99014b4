#include "PollPlacement.h"

#include "CallOrder.h"
#include "Library.h"
#include "llvm/ADT/PostOrderIterator.h"
#include "llvm/IR/CFG.h"
#include "llvm/IR/IntrinsicInst.h"
#include "llvm/IR/Module.h"

using namespace llvm;
using namespace drts;

namespace {

struct Span {
  int64_t Head = 0;
  int64_t Tail = 0;
};

/// The most ticks on any path to a point.
struct Distance {
  /// From the entry, over the paths with no poll; unset if all have one.
  std::optional<int64_t> FromEntry;
  int64_t FromPoll = 0;

  void join(const Distance &Other) {
    FromEntry = std::max(FromEntry, Other.FromEntry);
    FromPoll = std::max(FromPoll, Other.FromPoll);
  }
};

/// What the planning of one function takes from the rest of the module.
struct ModuleContext {
  const Config &C;
  CostModel Costs{C};
  int64_t Bound = C.Costs.poll_bound();
  Span Public{Bound / 8, Bound / 4};
  Span Private{Bound / 2, Bound / 2};
  DenseMap<const Function *, Span> Known{};
};

class FunctionPlanner {
public:
  FunctionPlanner(Function &F, const ModuleContext &Ctx, Span Limit,
                  bool MustPoll)
      : Order(&F), Ctx(Ctx), Limit(Limit), MustPoll(MustPoll) {}

  /// Returns the function's head and tail.
  Span run(Plan &Result);

private:
  void findBackEdges();
  void planBlock(BasicBlock &BB);
  void planInstruction(Instruction &I);
  void planCall(CallBase &Call);
  void planExit(Instruction &I, Span Rest = {});
  void pollOnBackEdge(Instruction &Before);

  void advance(Instruction &I, int64_t Ticks);
  void flush(Instruction &Before);
  void poll(Instruction &Before, const Instruction *Anchor = nullptr,
            std::optional<SharedAccess> Access = std::nullopt);

  ReversePostOrderTraversal<Function *> Order;
  const ModuleContext &Ctx;
  const Span Limit;
  const bool MustPoll;

  SharedAccessFinder Accesses;
  SmallPtrSet<const BasicBlock *, 8> PollAtStart, PollAtEnd;
  DenseMap<const BasicBlock *, Distance> AtEnd;

  Plan Steps;
  Span Reached;
  Distance Here;
  int64_t Uncharged = 0;
};

} // namespace

Span FunctionPlanner::run(Plan &Result) {
  findBackEdges();
  for (BasicBlock *BB : Order)
    planBlock(*BB);
  Result = std::move(Steps);
  return Reached;
}

/// Every cycle, reducible or not, has an edge that runs against the order.
void FunctionPlanner::findBackEdges() {
  SmallPtrSet<const BasicBlock *, 32> Seen;
  for (BasicBlock *BB : Order) {
    Seen.insert(BB);
    for (BasicBlock *Target : successors(BB)) {
      if (!Seen.contains(Target))
        continue;
      // A poll before a switch would be paid on all of its other edges too.
      if (isa<BranchInst>(BB->getTerminator()))
        PollAtEnd.insert(BB);
      else
        PollAtStart.insert(Target);
    }
  }
}

void FunctionPlanner::planBlock(BasicBlock &BB) {
  Here = {};
  if (BB.isEntryBlock())
    Here.FromEntry = 0;
  for (const BasicBlock *Pred : predecessors(&BB))
    if (auto It = AtEnd.find(Pred); It != AtEnd.end())
      Here.join(It->second);

  if (BB.isEHPad() || PollAtStart.contains(&BB))
    poll(*BB.getFirstInsertionPt());
  for (Instruction &I : make_range(BB.getFirstInsertionPt(), BB.end())) {
    planInstruction(I);
    // Nothing may come between such a call and its return.
    if (auto *Call = dyn_cast<CallInst>(&I); Call && Call->isMustTailCall())
      return;
  }
  if (PollAtEnd.contains(&BB))
    pollOnBackEdge(*BB.getTerminator());
  flush(*BB.getTerminator());
  AtEnd[&BB] = Here;
}

/// The jump costs a tick even if it is unconditional, or `for (;;);` would
/// stop time.
void FunctionPlanner::pollOnBackEdge(Instruction &Before) {
  if (cast<BranchInst>(Before).isUnconditional())
    advance(Before, Ctx.Costs.weight(Weight::kBranch));
  poll(Before);
}

void FunctionPlanner::planInstruction(Instruction &I) {
  if (Ctx.C.Preempt == abi::Preempt::kAccess)
    for (const SharedAccess &Access : Accesses.find(I))
      poll(I, nullptr, Access);

  const Cost Price = Ctx.Costs.of(I);
  advance(I, Price.Ticks);
  if (Price.Size)
    Steps.push_back({&I, Cost{0, Price.Size}});

  if (auto *Call = dyn_cast<CallBase>(&I); Call && sharesBudget(*Call))
    planCall(*Call);
  else if (isa<ReturnInst>(I))
    planExit(I);
}

void FunctionPlanner::planCall(CallBase &Call) {
  Span Callee = Ctx.Public;
  if (auto It = Ctx.Known.find(Ctx.Costs.countedCallee(Call));
      It != Ctx.Known.end() && mayRelyOn(*It->first, Ctx.C.Counter))
    Callee = It->second;

  if (Call.isMustTailCall())
    planExit(Call, Callee);
  if (Here.FromPoll + Callee.Head > Ctx.Bound ||
      (Here.FromEntry && *Here.FromEntry + Callee.Head > Limit.Head))
    poll(Call);
  flush(Call);

  Here.FromPoll = std::max(Here.FromPoll + Callee.Head, Callee.Tail);
  if (Here.FromEntry) {
    *Here.FromEntry += Callee.Head;
    Reached.Head = std::max(Reached.Head, *Here.FromEntry);
  }

  const Intrinsic::ID ID = Call.getIntrinsicID();
  const bool ComesBack = Call.hasFnAttr(Attribute::ReturnsTwice) ||
                         ID == Intrinsic::eh_sjlj_setjmp ||
                         ID == Intrinsic::coro_suspend;
  if (auto *Invoke = dyn_cast<InvokeInst>(&Call); Invoke && ComesBack)
    PollAtStart.insert(Invoke->getNormalDest());
  else if (ComesBack && !Call.isMustTailCall())
    poll(*Call.getNextNode(), &Call);
}

/// Leaves the function at \p I, or after a tail call to one with \p Rest.
void FunctionPlanner::planExit(Instruction &I, Span Rest) {
  if (Here.FromPoll + Rest.Head > Limit.Tail || (MustPoll && Here.FromEntry))
    poll(I);
  flush(I);
  Reached.Tail = std::max({Reached.Tail, Here.FromPoll + Rest.Head, Rest.Tail});
}

/// Charges for \p I, after a poll if it would not fit otherwise. Only a library
/// charge can be too large to fit even then.
void FunctionPlanner::advance(Instruction &I, int64_t Ticks) {
  if (Ticks == 0)
    return;
  if ((Here.FromPoll != 0 && Here.FromPoll + Ticks > Ctx.Bound) ||
      (Here.FromEntry && *Here.FromEntry + Ticks > Limit.Head))
    poll(I);
  Uncharged += Ticks;
  Here.FromPoll += Ticks;
  if (Here.FromEntry) {
    *Here.FromEntry += Ticks;
    Reached.Head = std::max(Reached.Head, *Here.FromEntry);
  }
}

void FunctionPlanner::flush(Instruction &Before) {
  if (Uncharged != 0)
    Steps.push_back({&Before, Cost{std::exchange(Uncharged, 0)}});
}

void FunctionPlanner::poll(Instruction &Before, const Instruction *Anchor,
                           std::optional<SharedAccess> Access) {
  flush(Before);
  Steps.push_back({&Before, Poll{Anchor ? Anchor : &Before, Access}});
  Here = {};
}

MapVector<Function *, Plan> drts::planModule(Module &M, const Config &C) {
  ModuleContext Ctx{C};
  MapVector<Function *, Plan> Plans;
  for (const CallGroup &Group : calleesFirst(M, Ctx.Costs)) {
    // Members of a recursive group take each other for unknown callees.
    SmallVector<std::pair<const Function *, Span>, 1> Spans;
    for (Function *F : Group.Members) {
      const bool IsPrivate = !Group.IsRecursive && hasOnlyKnownCallers(*F);
      FunctionPlanner Planner(*F, Ctx, IsPrivate ? Ctx.Private : Ctx.Public,
                              mayBeCalledBack(*F));
      Spans.emplace_back(F, Planner.run(Plans[F]));
    }
    Ctx.Known.insert(Spans.begin(), Spans.end());
  }
  return Plans;
}
