#include "count/PollPlacement.h"

#include "Firmware.h"
#include "Library.h"
#include "count/CallOrder.h"
#include "count/ControlFlow.h"
#include "llvm/IR/IntrinsicInst.h"
#include "llvm/IR/Module.h"

using namespace llvm;
using namespace drts;

namespace {

/// A function's head and tail, as PollPlacement.h defines them.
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
  PriceList *List;
  PricedModule &Priced;
  bool IsFirmware;
  CostModel Costs{C};
  int64_t Bound = C.pollBound();
  /// The limits for a function that anyone may call, and for one whose callers
  /// are all known.
  Span Public{Bound / 8, Bound / 4};
  Span Private{Bound / 2, Bound / 2};
  DenseMap<const Function *, Span> Known{};

  Span spanOf(const CallBase &Call) const {
    const auto It = Known.find(Costs.countedCallee(Call));
    return It != Known.end() && mayRelyOn(*It->first, C.Counter) ? It->second
                                                                 : Public;
  }

  int64_t distanceWithHead(const Instruction &I, const Pricing &Quotes) const {
    const auto *Call = dyn_cast<CallBase>(&I);
    return Quotes.of(I).Distance +
           (Call && sharesBudget(*Call) ? spanOf(*Call).Head : 0);
  }
};

class FunctionPlanner {
public:
  FunctionPlanner(Function &F, const ModuleContext &Ctx, Span Limit,
                  bool MustPoll, bool IsRecursive)
      : View(Ctx.C.Counter == abi::Counter::kPortable ? SourceView(F)
                                                      : SourceView()),
        Quotes(F, IsRecursive, View, Ctx.C, Ctx.List, Ctx.Priced),
        Flow(F,
             [&](const Instruction &I) {
               return Ctx.distanceWithHead(I, Quotes);
             }),
        Ctx(Ctx), Limit(Limit), MustPoll(MustPoll) {}

  /// Returns the function's head and tail.
  Span run(Plan &Result);

private:
  void planBlock(BasicBlock &BB);
  void planInstruction(Instruction &I);
  void planCall(CallBase &Call);
  void planLongCall(CallBase &Call, std::string Name);
  void planExit(Instruction &I, Span Rest = {});
  void planEndOfBlock(Instruction &Jump);

  bool fits(int64_t Ticks) const;
  void pass(int64_t Ticks);
  void advance(Instruction &I, const Quote &Price);
  void flush(Instruction &Before);
  void poll(Instruction &Before, const Instruction *Anchor = nullptr,
            std::optional<SharedAccess> Access = std::nullopt);

  const SourceView View;
  const Pricing Quotes;
  const ControlFlow Flow;
  const ModuleContext &Ctx;
  const Span Limit;
  const bool MustPoll;

  SharedAccessFinder Accesses{View};
  SmallPtrSet<const BasicBlock *, 8> Reentered;
  DenseMap<const BasicBlock *, Poll> AfterLongCall;
  DenseMap<const BasicBlock *, Distance> AtEnd;

  Plan Steps;
  Span Reached;
  Distance Here;
  int64_t Uncharged = 0;
  SmallMapVector<unsigned, Tally, 2> Untallied;
};

} // namespace

Span FunctionPlanner::run(Plan &Result) {
  for (BasicBlock *BB : Flow.order())
    planBlock(*BB);
  Result = std::move(Steps);
  return Reached;
}

void FunctionPlanner::planBlock(BasicBlock &BB) {
  Here = {};
  if (BB.isEntryBlock())
    Here.FromEntry = 0;
  for (const BasicBlock *Pred : predecessors(&BB))
    if (auto It = AtEnd.find(Pred); It != AtEnd.end())
      Here.join(It->second);

  Instruction &First = *BB.getFirstInsertionPt();
  if (const auto It = AfterLongCall.find(&BB); It != AfterLongCall.end()) {
    poll(First);
    Steps.back().Action = It->second;
  } else if (BB.isEHPad() || Flow.pollsAtStart(BB) || Reentered.contains(&BB)) {
    poll(First);
  }
  if (Flow.pollsAtStart(BB))
    advance(First, Quotes.ofIteration(First));
  if (BB.isEntryBlock())
    advance(First, Quotes.ofEntry());
  for (Instruction &I : make_range(BB.getFirstInsertionPt(), BB.end())) {
    planInstruction(I);
    // Nothing may come between such a call and its return.
    if (auto *Call = dyn_cast<CallInst>(&I); Call && Call->isMustTailCall())
      return;
  }
  planEndOfBlock(*BB.getTerminator());
  AtEnd[&BB] = Here;
}

void FunctionPlanner::planEndOfBlock(Instruction &Jump) {
  const BasicBlock &BB = *Jump.getParent();
  if (Flow.pollsAtEnd(BB)) {
    // On a back edge even an unconditional jump is charged, or `for (;;);`
    // would stop virtual time.
    if (cast<BranchInst>(Jump).isUnconditional())
      advance(Jump, Quotes.ofJump(Jump));
    advance(Jump, Quotes.ofIteration(Jump));
    poll(Jump);
  } else if (const int64_t Ahead = Flow.ticksIntoLoop(BB);
             Ahead != 0 && !isa<CallBase>(Jump) && !fits(Ahead)) {
    // Poll before the loop, so that its body needs no extra poll in every
    // iteration.
    poll(Jump);
  }
  flush(Jump);
}

void FunctionPlanner::planInstruction(Instruction &I) {
  if (Ctx.C.Preempt == abi::Preempt::kAccess) {
    for (const SharedAccess &Access : Accesses.find(I)) {
      poll(I, nullptr, Access);
      advance(I, Quotes.ofAccess(I));
    }
  }

  const Quote Price = Quotes.of(I);
  advance(I, Price);
  if (Price.Size) {
    Steps.push_back({&I, Charge{Price.ChunkTicks, Price.Size}});
    if (Price.Place && Ctx.C.PriceFile && Ctx.C.PriceFile->tallies)
      Steps.push_back({&I, Tally{*Price.Place, Ctx.Costs.weight(Weight::kBytes),
                                 0, Price.Size}});
  }

  // The runtime or a handler may run here, and must find the ticks exact.
  if (Ctx.IsFirmware && (mayAccessDevice(I) || mayLetExceptionIn(I)))
    flush(I);

  auto *Call = dyn_cast<CallBase>(&I);
  if (std::optional<std::string> Name = Call && !Call->isMustTailCall()
                                            ? Quotes.nameOfLongCall(*Call)
                                            : std::nullopt)
    planLongCall(*Call, std::move(*Name));
  else if (Call && sharesBudget(*Call))
    planCall(*Call);
  else if (isa<ReturnInst>(I) || Flow.isLast(I))
    planExit(I);
}

/// A release that comes during the call is late. It goes ahead as soon as the
/// call returns, at a poll that names the call.
void FunctionPlanner::planLongCall(CallBase &Call, std::string Name) {
  flush(Call);
  Poll After{&Call, std::nullopt, std::move(Name)};
  if (auto *Invoke = dyn_cast<InvokeInst>(&Call)) {
    AfterLongCall.try_emplace(Invoke->getNormalDest(), std::move(After));
    return;
  }
  poll(*Call.getNextNode());
  Steps.back().Action = std::move(After);
}

void FunctionPlanner::planCall(CallBase &Call) {
  const Span Callee = Ctx.spanOf(Call);
  // A poll after the call would keep it from being a tail call.
  if (Call.isMustTailCall() || (Flow.isLast(Call) && Callee.Tail <= Limit.Tail))
    planExit(Call, Callee);
  if (!fits(Callee.Head))
    poll(Call);
  flush(Call);
  pass(Callee.Head);
  Here.FromPoll = std::max(Here.FromPoll, Callee.Tail);

  const Intrinsic::ID ID = Call.getIntrinsicID();
  const bool ComesBack = Call.hasFnAttr(Attribute::ReturnsTwice) ||
                         ID == Intrinsic::eh_sjlj_setjmp ||
                         ID == Intrinsic::coro_suspend;
  if (auto *Invoke = dyn_cast<InvokeInst>(&Call); Invoke && ComesBack)
    Reentered.insert(Invoke->getNormalDest());
  else if (ComesBack && !Call.isMustTailCall())
    poll(*Call.getNextNode(), &Call);
}

/// Leaves the function after \p I, which may call one with the span \p Rest.
void FunctionPlanner::planExit(Instruction &I, Span Rest) {
  if (Here.FromPoll + Rest.Head > Limit.Tail || (MustPoll && Here.FromEntry))
    poll(I);
  flush(I);
  Reached.Tail = std::max({Reached.Tail, Here.FromPoll + Rest.Head, Rest.Tail});
}

/// Whether so many more ticks need no poll first. Only a library charge can be
/// too large even right after one.
bool FunctionPlanner::fits(int64_t Ticks) const {
  return (Here.FromPoll == 0 || Here.FromPoll + Ticks <= Ctx.Bound) &&
         (!Here.FromEntry || *Here.FromEntry + Ticks <= Limit.Head);
}

void FunctionPlanner::pass(int64_t Ticks) {
  Here.FromPoll += Ticks;
  if (Here.FromEntry) {
    *Here.FromEntry += Ticks;
    Reached.Head = std::max(Reached.Head, *Here.FromEntry);
  }
}

/// Charges for \p I, after a poll if it would not fit otherwise.
void FunctionPlanner::advance(Instruction &I, const Quote &Price) {
  if (Price.Distance != 0 && !fits(Price.Distance))
    poll(I);
  Uncharged += Price.Ticks;
  pass(Price.Distance);
  if (Price.Place && Ctx.C.PriceFile && Ctx.C.PriceFile->tallies) {
    Tally &Sum = Untallied.insert({*Price.Place, {*Price.Place}}).first->second;
    Sum.Work += Price.Work;
    Sum.Count += Price.Count;
  }
}

void FunctionPlanner::flush(Instruction &Before) {
  if (Uncharged != 0)
    Steps.push_back(
        {&View.startOf(Before), Charge{std::exchange(Uncharged, 0)}});
  for (const auto &[Place, Sum] : Untallied.takeVector())
    Steps.push_back({&View.startOf(Before), Sum});
}

void FunctionPlanner::poll(Instruction &Before, const Instruction *Anchor,
                           std::optional<SharedAccess> Access) {
  flush(Before);
  Steps.push_back(
      {&View.startOf(Before), Poll{Anchor ? Anchor : &Before, Access}});
  Here = {};
}

MapVector<Function *, Plan> drts::planModule(Module &M, const Config &C,
                                             PricedModule &Priced) {
  std::optional<PriceList> List;
  if (C.PriceFile)
    List.emplace(*C.PriceFile);
  ModuleContext Ctx{C, List ? &*List : nullptr, Priced, isFirmware(M)};
  MapVector<Function *, Plan> Plans;
  for (const CallGroup &Group : calleesFirst(M, Ctx.Costs)) {
    // Calls within a recursive group are treated as calls to unknown functions.
    SmallVector<std::pair<const Function *, Span>, 1> Spans;
    for (Function *F : Group.Members) {
      const bool IsPrivate = !Group.IsRecursive && hasOnlyKnownCallers(*F);
      FunctionPlanner Planner(*F, Ctx, IsPrivate ? Ctx.Private : Ctx.Public,
                              mayBeCalledBack(*F), Group.IsRecursive);
      Spans.emplace_back(F, Planner.run(Plans[F]));
    }
    Ctx.Known.insert(Spans.begin(), Spans.end());
  }
  if (List)
    List->reportStale(M);
  return Plans;
}
