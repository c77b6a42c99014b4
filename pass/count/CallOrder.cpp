#include "count/CallOrder.h"

#include "llvm/ADT/SCCIterator.h"
#include "llvm/IR/Constants.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/Instructions.h"
#include "llvm/IR/Module.h"

using namespace llvm;
using namespace drts;

namespace {
/// LLVM's CallGraph also has the edges that the cost model must ignore.
struct Node {
  Function *F = nullptr;
  SmallVector<Node *, 4> Callees;
};
} // namespace

template <> struct llvm::GraphTraits<Node *> {
  using NodeRef = Node *;
  using ChildIteratorType = Node **;
  // NOLINTBEGIN(readability-identifier-naming)
  static NodeRef getEntryNode(Node *N) { return N; }
  static Node **child_begin(Node *N) { return N->Callees.begin(); }
  static Node **child_end(Node *N) { return N->Callees.end(); }
  // NOLINTEND(readability-identifier-naming)
};

std::vector<CallGroup> drts::calleesFirst(Module &M, const CostModel &Costs) {
  std::vector<Node> Nodes(M.size());
  DenseMap<const Function *, Node *> NodeOf;
  Node Root;
  for (auto [F, N] : zip(M, Nodes)) {
    if (!isCounted(F))
      continue;
    N.F = &F;
    NodeOf[&F] = &N;
    Root.Callees.push_back(&N);
  }
  for (Node *N : Root.Callees)
    for (const Instruction &I : instructions(*N->F))
      if (const auto *Call = dyn_cast<CallBase>(&I))
        if (const Function *Callee = Costs.countedCallee(*Call))
          N->Callees.push_back(NodeOf.lookup(Callee));

  std::vector<CallGroup> Groups;
  for (auto It = scc_begin(&Root); !It.isAtEnd() && It->front() != &Root;
       ++It) {
    Groups.push_back({{}, It.hasCycle()});
    for (const Node *N : *It)
      Groups.back().Members.push_back(N->F);
  }
  return Groups;
}

bool drts::hasOnlyKnownCallers(const Function &F) {
  return F.hasLocalLinkage() && all_of(F.uses(), [](const Use &U) {
           const auto *Call = dyn_cast<CallBase>(U.getUser());
           return isa<BlockAddress>(U.getUser()) ||
                  (Call && Call->isCallee(&U) && !Call->isMustTailCall());
         });
}

bool drts::mayBeCalledBack(const Function &F) {
  // Every file's copy of an inline function must get the same polls, however
  // that file uses it.
  if (F.isWeakForLinker())
    return false;
  return any_of(F.uses(), [](const Use &U) {
    const auto *Call = dyn_cast<CallBase>(U.getUser());
    const Function *Receiver = Call ? Call->getCalledFunction() : nullptr;
    return Receiver && Receiver->isDeclaration() && Call->isArgOperand(&U);
  });
}

bool drts::mayRelyOn(const Function &Callee, abi::Counter Counter) {
  // Copies of an inline function are the same until they are optimized.
  return Counter == abi::Counter::kPortable || Callee.hasExactDefinition();
}
