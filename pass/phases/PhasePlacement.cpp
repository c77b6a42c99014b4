#include "phases/PhasePlacement.h"

#include "Library.h"
#include "Sites.h"
#include "count/CallOrder.h"
#include "llvm/ADT/SmallBitVector.h"
#include "llvm/ADT/StringSet.h"
#include "llvm/Analysis/LoopInfo.h"
#include "llvm/IR/Dominators.h"
#include "llvm/IR/IntrinsicInst.h"

#include <map>

using namespace llvm;
using namespace drts;

namespace {

/// No phase, one, or several.
struct PhaseSet {
  StringRef Only;
  bool Several = false;

  bool empty() const { return Only.empty() && !Several; }
  bool operator==(const PhaseSet &) const = default;

  void add(const PhaseSet &Other) {
    if (empty())
      *this = Other;
    else if (!Other.empty() && Other != *this)
      *this = {{}, true};
  }
};

constexpr PhaseSet AnyPhase{{}, true};

/// What runs in a piece of code, and in all that it calls.
struct Content {
  PhaseSet Phases;
  /// By marker, the shared lines that have no phase of their own yet.
  SmallBitVector Shared{};
  /// It calls code outside the module, which may change the phase.
  bool IsOpaque = false;

  bool isShared() const { return !Phases.Several && Shared.any(); }
};

/// What is known of the paths that reach a piece of code.
struct Context {
  /// The phases that can be in force.
  PhaseSet InForce;
  /// The phases of the nearest hot loops around it.
  PhaseSet Hot{};
  bool Repeats = false;
};

/// A function's body or a loop, without the loops within.
struct Region {
  Loop *L = nullptr;
  SmallVector<std::pair<Instruction *, Content>, 0> Lines;
  SmallVector<CallBase *, 0> Calls;
  SmallVector<Region *, 0> Children;
  /// If this is a hot loop, what the profile saw in it.
  Content Own;
  Content All;

  bool isHot() const { return !Own.Phases.Only.empty(); }
};

struct Body {
  explicit Body(Function &F) : DT(F), LI(DT) {}

  DominatorTree DT;
  LoopInfo LI;
  /// The null loop stands for the function's body. The map is never iterated,
  /// as its order depends on addresses.
  std::map<const Loop *, Region> Regions;
  size_t Group = 0;
};

/// Functions that call each other are taken as one.
struct GroupState {
  Content All;
  Context Entry;
  bool HasKnownCallers = false;
  bool HasUnknownCallers = false;
};

class Placer {
public:
  Placer(Module &M, const CostModel &Costs, ArrayRef<MarkerMatch> Matches);

  std::vector<PhaseChange> run();

private:
  void buildRegions(Function &F, size_t Group);
  SmallVector<Instruction *> findPolls(Function &F, unsigned Line);

  const Function *knownCallee(const CallBase &Call) const;
  GroupState &stateOf(const Function &F) { return States[Bodies.at(&F).Group]; }
  Region &bodyOf(const Function &F) { return Bodies.at(&F).Regions[nullptr]; }
  Region &regionOf(const Instruction &I) {
    Body &B = Bodies.at(I.getFunction());
    return B.Regions[B.LI.getLoopFor(I.getParent())];
  }
  bool isRecursive(const Function &F) const {
    return Groups[Bodies.at(&F).Group].IsRecursive;
  }

  void noteCallers(const Function &F);
  void passDown(const Region &R, Context Here);
  Content contentOf(const CallBase &Call);
  void summarize(Region &R, bool InHotLoop);

  void place(const Region &R, const Context &Here, bool PlaceShared);
  void placeLoop(const Region &R, const Context &Here, bool PlaceShared);
  void placeCall(CallBase &Call, const Context &Here, bool PlaceShared);
  PhaseChange &change(const Content &Runs, Instruction &Before);

  const CostModel &Costs;
  const std::vector<CallGroup> Groups;
  std::vector<GroupState> States;
  std::map<const Function *, Body> Bodies;
  /// The functions that contain shared lines, as the phases file names them.
  DenseMap<const Function *, Content> Named;
  StringMap<unsigned> NamesGiven;
  const Function *Current = nullptr;
  std::vector<PhaseChange> Changes;
};

} // namespace

static void merge(Content &Into, const Content &Part) {
  Into.Phases.add(Part.Phases);
  Into.Shared |= Part.Shared;
  Into.IsOpaque |= Part.IsOpaque;
}

Placer::Placer(Module &M, const CostModel &Costs, ArrayRef<MarkerMatch> Matches)
    : Costs(Costs), Groups(calleesFirst(M, Costs)), States(Groups.size()) {
  for (const auto &[Index, Group] : enumerate(Groups))
    for (Function *F : Group.Members)
      buildRegions(*F, Index);

  SmallVector<std::pair<Instruction *, Content>, 0> Lines;
  StringSet<> HaveLoops;
  for (const auto &[Index, Match] : enumerate(Matches)) {
    const PhaseMarker &Marker = *Match.Marker;
    if (Marker.place == Place::kHere)
      continue;
    Content Runs{{Marker.phase.view()}};
    if (Marker.place == Place::kCallers) {
      Runs.Shared.resize(Index + 1);
      Runs.Shared.set(Index);
    }
    for (Function *F : Match.Functions) {
      if (!Marker.function.empty()) {
        Named.try_emplace(F, Runs);
        continue;
      }
      for (Instruction *I : findPolls(*F, Match.Line)) {
        Lines.emplace_back(I, Runs);
        if (regionOf(*I).L)
          HaveLoops.insert(Runs.Phases.Only);
      }
    }
  }

  for (const auto &[I, Runs] : Lines) {
    // A profile sees only lines that poll. A loop always polls, but a line
    // outside one may poll in only some copies of its function, and so may also
    // run in phases that the profile does not show.
    const Function &F = *I->getFunction();
    Region &R = regionOf(*I);
    const bool IsNeeded =
        F.hasAddressTaken() || !HaveLoops.contains(Runs.Phases.Only);
    if (R.L)
      merge(R.Own, Runs);
    if (R.L || isRecursive(F) || (IsNeeded && !F.isWeakForLinker()))
      R.Lines.emplace_back(I, Runs);
  }
}

void Placer::buildRegions(Function &F, size_t Group) {
  Body &B = Bodies.try_emplace(&F, F).first->second;
  B.Group = Group;
  for (Loop *L : B.LI.getLoopsInPreorder()) {
    B.Regions[L].L = L;
    B.Regions[L->getParentLoop()].Children.push_back(&B.Regions[L]);
  }
  // Only an optimizing build has such a body, and the library's copy may run.
  if (F.hasAvailableExternallyLinkage())
    return;
  for (BasicBlock &BB : F)
    for (Instruction &I : BB)
      if (auto *Call = dyn_cast<CallBase>(&I))
        B.Regions[B.LI.getLoopFor(&BB)].Calls.push_back(Call);
}

SmallVector<Instruction *> Placer::findPolls(Function &F, unsigned Line) {
  if (F.hasAvailableExternallyLinkage())
    return {};
  Body &B = Bodies.at(&F);
  // The line of a `for` also has code outside the loop, but its poll is on the
  // jump back.
  SmallVector<Instruction *> Places;
  for (Loop *L : B.LI.getLoopsInPreorder()) {
    SmallVector<BasicBlock *> Latches;
    L->getLoopLatches(Latches);
    for (BasicBlock *Latch : Latches)
      if (getLocationNear(*Latch->getTerminator()).getLine() == Line)
        Places.push_back(Latch->getTerminator());
  }
  if (Places.empty())
    Places.push_back(findFirstAtLine(F, Line));
  return Places;
}

const Function *Placer::knownCallee(const CallBase &Call) const {
  const Function *Callee = Costs.countedCallee(Call);
  return Callee && !Callee->hasAvailableExternallyLinkage() ? Callee : nullptr;
}

static bool startsThread(const Use &U) {
  const auto *Call = dyn_cast<CallBase>(U.getUser());
  const Function *Callee = Call ? Call->getCalledFunction() : nullptr;
  return Callee && Callee->getName() == "pthread_create";
}

/// A function that is called here is taken to have no callers in other files.
/// Else every helper that is not static would need a marker of its own.
void Placer::noteCallers(const Function &F) {
  GroupState &State = stateOf(F);
  for (const Use &U : F.uses()) {
    const auto *Call = dyn_cast<CallBase>(U.getUser());
    if (isa<BlockAddress>(U.getUser()) ||
        (Call && Call->getFunction()->hasAvailableExternallyLinkage()))
      continue;
    if (!Call || !Call->isCallee(&U) || !knownCallee(*Call) ||
        !isCounted(*Call->getFunction())) {
      State.HasUnknownCallers = true;
      State.Entry.Repeats |= !startsThread(U);
    } else if (&stateOf(*Call->getFunction()) != &State) {
      State.HasKnownCallers = true;
    }
  }
  State.Entry.Repeats |= F.use_empty() && F.getName() != "main";
}

/// Tells each callee whether it is called in a loop, and in which hot ones.
void Placer::passDown(const Region &R, Context Here) {
  Here.Repeats |= R.L != nullptr;
  if (R.isHot())
    Here.Hot = R.Own.Phases;
  for (const CallBase *Call : R.Calls) {
    if (const Function *Callee = knownCallee(*Call)) {
      Context &Entry = stateOf(*Callee).Entry;
      Entry.Hot.add(Here.Hot);
      Entry.Repeats |= Here.Repeats;
    }
  }
  for (const Region *Child : R.Children)
    passDown(*Child, Here);
}

Content Placer::contentOf(const CallBase &Call) {
  if (const Function *Callee = knownCallee(Call)) {
    const GroupState &State = stateOf(*Callee);
    return &State != &stateOf(*Call.getFunction()) ? State.All : Content();
  }
  const Function *Callee = getCallee(Call);
  if (const auto It = Named.find(Callee); It != Named.end())
    return It->second;
  const bool IsLibrary =
      Callee && Callee->getName() != abi::kPhase &&
      (Callee->isIntrinsic() || findLibraryFunction(*Callee) ||
       isLibcWrapper(*Callee) || leadsToInterceptor(Callee->getName()));
  return {{}, {}, !IsLibrary && !Call.isInlineAsm() && !Call.doesNotReturn()};
}

void Placer::summarize(Region &R, bool InHotLoop) {
  InHotLoop |= R.isHot();
  const auto Add = [&](const Content &Part) {
    // Within a hot loop, a shared line runs in that loop's phase.
    if (R.isHot() && Part.isShared() && Part.Phases != R.Own.Phases)
      return;
    if (!InHotLoop && R.All.Shared.anyCommon(Part.Shared))
      R.All.Phases = AnyPhase;
    merge(R.All, Part);
  };
  for (const auto &[I, Runs] : R.Lines)
    merge(R.All, Runs);
  for (const CallBase *Call : R.Calls)
    Add(contentOf(*Call));
  for (Region *Child : R.Children) {
    summarize(*Child, InHotLoop);
    Add(Child->All);
  }
  if (R.L && !InHotLoop && R.All.IsOpaque && !R.All.Phases.empty())
    R.All.Phases = AnyPhase;
}

/// Whether code in \p Phases runs within a hot loop of another phase.
static bool interrupts(const Context &Here, const PhaseSet &Phases) {
  return !Here.Hot.empty() && Here.Hot != Phases;
}

static bool needsChange(const Content &Runs, const Context &Here,
                        bool PlaceShared) {
  return !Runs.Phases.Only.empty() &&
         (Runs.isShared() ? PlaceShared : Runs.Phases != Here.InForce);
}

PhaseChange &Placer::change(const Content &Runs, Instruction &Before) {
  std::string Name = Runs.Phases.Only.str();
  if (Runs.Shared.any()) {
    // Shorten a long name here, so that its number is not cut off.
    constexpr size_t RoomForNumber = 6;
    Name = (Name + "@" + getPlainName(*Current))
               .substr(0, Name::kCapacity - RoomForNumber);
    if (const unsigned Count = ++NamesGiven[Name]; Count > 1)
      Name += "#" + std::to_string(Count);
  }
  return Changes.emplace_back(PhaseChange{Name, &Before, &Before});
}

/// The start of the code that sets up the call's arguments. That code differs
/// between ABIs, so a marker must go before all of it.
static Instruction &getStartOfArguments(CallBase &Call) {
  Instruction *Start = &Call;
  for (Instruction *I = Call.getPrevNode();
       I && !isa<PHINode, AllocaInst, LandingPadInst>(I) &&
       (!isa<CallBase>(I) || isa<IntrinsicInst>(I));
       I = I->getPrevNode())
    Start = I;
  return *Start;
}

void Placer::placeCall(CallBase &Call, const Context &Here, bool PlaceShared) {
  const Function *Callee = knownCallee(Call);
  const Content Runs = contentOf(Call);
  // Mark the call, and not the callee's body, if the callee is recursive, which
  // acts as a loop, or is called from a hot loop of the same phase, where a
  // marker would run in every iteration.
  const bool MarksCall =
      Runs.isShared() ||
      (Callee &&
       (isRecursive(*Callee) || stateOf(*Callee).Entry.Hot == Runs.Phases));
  PhaseSet InForce = Here.InForce;
  if (MarksCall && needsChange(Runs, Here, PlaceShared)) {
    PhaseChange &Change = change(Runs, getStartOfArguments(Call));
    InForce = Runs.Phases;
    if (!Here.Repeats || interrupts(Here, Runs.Phases)) {
      const auto *Invoke = dyn_cast<InvokeInst>(&Call);
      if (!Invoke && !Call.isMustTailCall() && !Call.isTerminator())
        Change.Ends.push_back(Call.getNextNode());
      else if (Invoke && Invoke->getNormalDest()->getSinglePredecessor())
        Change.Ends.push_back(&*Invoke->getNormalDest()->getFirstInsertionPt());
    }
  }
  if (Callee && &stateOf(*Callee) != &stateOf(*Current))
    stateOf(*Callee).Entry.InForce.add(InForce);
}

/// The first place that is reached only if the loop's test passes.
static Instruction &getStartOfIteration(const Loop &L) {
  BasicBlock *Start = L.getHeader();
  if (L.isLoopExiting(Start))
    Start = *find_if(successors(Start),
                     [&](const BasicBlock *BB) { return L.contains(BB); });
  return *Start->getFirstInsertionPt();
}

void Placer::placeLoop(const Region &R, const Context &Here, bool PlaceShared) {
  const bool IsMixed = R.All.Phases.Several;
  const Content &Runs = IsMixed ? R.Own : R.All;
  BasicBlock *Entry = R.L->getLoopPredecessor();
  Context Inside{Here.InForce, R.isHot() ? R.Own.Phases : Here.Hot, true};

  PhaseChange *Change = nullptr;
  if (needsChange(Runs, Here, PlaceShared || IsMixed)) {
    // A hot loop may reach this loop in each iteration only to skip it, so the
    // phase changes once its body is entered.
    const bool Waits = !Entry || interrupts(Here, Runs.Phases);
    Change = &change(Runs, Waits ? getStartOfIteration(*R.L)
                                 : *Entry->getTerminator());
    Inside.InForce = Runs.Phases;
  } else if (IsMixed && !R.isHot()) {
    if (Here.Hot.empty())
      Inside.InForce = AnyPhase;
    if (Entry && !Here.Repeats)
      Change = &change({}, *Entry->getTerminator());
  }

  if (Change && Entry && (!Here.Repeats || interrupts(Here, Runs.Phases))) {
    Change->Start = Entry->getTerminator();
    SmallVector<BasicBlock *> Exits;
    R.L->getUniqueExitBlocks(Exits);
    for (BasicBlock *Exit : Exits)
      if (!Exit->isEHPad() && Bodies.at(Current).DT.dominates(Entry, Exit))
        Change->Ends.push_back(&*Exit->getFirstInsertionPt());
  }
  place(R, Inside, IsMixed && Inside.Hot.empty());
}

void Placer::place(const Region &R, const Context &Here, bool PlaceShared) {
  // With no loop around it, a line cannot tell when its phase should end.
  if (!R.isHot() && (Here.Hot.empty() || Here.InForce.Several)) {
    bool IsNamed = false;
    for (const auto &[I, Runs] : R.Lines)
      if (needsChange(Runs, Here, PlaceShared) &&
          !(Runs.isShared() && std::exchange(IsNamed, true)))
        change(Runs, *I);
  }
  for (CallBase *Call : R.Calls)
    placeCall(*Call, Here, PlaceShared);
  for (const Region *Child : R.Children)
    placeLoop(*Child, Here, PlaceShared);
}

std::vector<PhaseChange> Placer::run() {
  for (auto [Group, State] : reverse(zip(Groups, States))) {
    State.Entry.Repeats |= Group.IsRecursive;
    for (const Function *F : Group.Members)
      noteCallers(*F);
    // Recursive functions take a second round, to see the contexts that they
    // gave each other in the first.
    for (int Round = Group.IsRecursive ? 0 : 1; Round < 2; ++Round)
      for (const Function *F : Group.Members)
        passDown(bodyOf(*F), State.Entry);
  }

  for (auto [Group, State] : zip(Groups, States)) {
    for (const Function *F : Group.Members) {
      summarize(bodyOf(*F), !State.Entry.Hot.empty());
      merge(State.All, bodyOf(*F).All);
      if (State.All.Phases.empty())
        merge(State.All, Named.lookup(F));
    }
  }

  for (auto [Group, State] : reverse(zip(Groups, States))) {
    if (State.HasUnknownCallers || !State.HasKnownCallers)
      State.Entry.InForce = AnyPhase;
    for (const Function *F : Group.Members) {
      const bool CallersMark =
          State.HasKnownCallers || (Named.contains(F) && !F->hasAddressTaken());
      Current = F;
      place(bodyOf(*F), State.Entry,
            State.All.Phases.Several ? State.Entry.Hot.empty() : !CallersMark);
    }
  }
  return std::move(Changes);
}

std::vector<PhaseChange> drts::placePhases(Module &M, const CostModel &Costs,
                                           ArrayRef<MarkerMatch> Matches) {
  if (all_of(Matches, [](const MarkerMatch &Match) {
        return Match.Marker->place == Place::kHere || Match.Functions.empty();
      }))
    return {};
  return Placer(M, Costs, Matches).run();
}
