#include "firmware/Assembly.h"

#include "Emit.h"
#include "Firmware.h"
#include "firmware/Notes.h"
#include "llvm/ADT/DenseSet.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/IR/InlineAsm.h"

using namespace llvm;
using namespace drts;
using abi::firmware::Note;

/// The statements whose label a later branch goes back to.
static DenseSet<size_t> findLoopHeads(ArrayRef<AsmStatement> Statements) {
  DenseSet<size_t> Heads;
  StringMap<size_t> Latest;
  for (const auto &[Index, S] : enumerate(Statements)) {
    for (const StringRef Label : S.Labels)
      Latest[Label] = Index;
    const StringRef Name = StringRef(S.Mnemonic).split('.').first;
    if (!Name.starts_with("b") || Name == "bl" || Name == "blx")
      continue;
    StringRef Target = S.Operands.split(' ').first;
    if (!Target.empty() && isDigit(Target.front()) && !Target.consume_back("b"))
      continue;
    if (const auto It = Latest.find(Target); It != Latest.end())
      Heads.insert(It->second);
  }
  return Heads;
}

/// The runtime sleeps in place of `wfi`, and `wfe` may always return at once. A
/// loop in a naked function polls, as it could otherwise keep the core for
/// ever. Each entry that is called here keeps every register and flag.
static std::string rewriteAssembly(StringRef Text, bool IsNaked,
                                   const Value *Site) {
  const SmallVector<AsmStatement> Statements = parseAssembly(Text);
  const DenseSet<size_t> Heads =
      IsNaked ? findLoopHeads(Statements) : DenseSet<size_t>();
  const auto Enter = [&](StringRef Entry) {
    return "push {lr}\n" + getNotedCall("bl", Entry, Note::kPoll, Site) +
           "\npop {lr}\n";
  };
  std::string Result;
  const char *Copied = Text.begin();
  for (const auto &[Index, S] : enumerate(Statements)) {
    const char *Begin = S.Whole.begin() + S.Begin;
    Result.append(std::exchange(Copied, Begin), Begin);
    if (Heads.contains(Index))
      Result += Enter("__drts_loop");
    const StringRef Name = StringRef(S.Mnemonic).split('.').first;
    if (Name == "bkpt")
      Result += Enter("__drts_semihosting");
    if (Name == "wfi" || Name == "wfe") {
      Result += Name == "wfi" ? Enter("__drts_wfi") : "nop";
      Copied += S.Mnemonic.size();
    }
  }
  Result.append(Copied, Text.end());
  // Without this, the core may take the exception a few instructions later.
  const auto Has = [&](StringRef Name) {
    return any_of(Statements,
                  [&](const AsmStatement &S) { return S.Mnemonic == Name; });
  };
  if (!IsNaked && (Has("cpsie") || Has("msr")) && !Has("isb"))
    Result += "\nisb";
  return Result;
}

void drts::hookAssembly(CallInst &Original, SiteTable &Sites) {
  const bool IsNaked = Original.getFunction()->hasFnAttribute(Attribute::Naked);
  const bool LetsIn = !IsNaked && mayLetExceptionIn(Original);
  const Value *Site = Sites.get(Original);
  const std::string Old = getAssemblyOf(Original);
  const std::string New = rewriteAssembly(Old, IsNaked, Site);
  IRBuilder<> B(&Original);
  CallInst *Call = &Original;
  if (const auto *Asm = dyn_cast<InlineAsm>(Call->getCalledOperand())) {
    Call->setCalledOperand(
        InlineAsm::get(Asm->getFunctionType(), New, Asm->getConstraintString(),
                       Asm->hasSideEffects() || LetsIn, Asm->isAlignStack(),
                       Asm->getDialect()));
  } else {
    const SmallVector<Value *, 1> Args(drop_begin(Original.args()));
    Call =
        emitAssembly(B, New, Args.empty() ? "~{memory}" : "r,~{memory}", Args);
    Original.eraseFromParent();
  }
  if (!LetsIn)
    return;
  B.SetInsertPoint(Call->getNextNode());
  CallInst *Resumed =
      emitAssembly(B, getNotedCall("bl", "__drts_resumed", Note::kResume, Site),
                   "~{r12},~{lr},~{cc},~{memory}");
  for (CallInst *Each : {Call, Resumed}) {
    Each->removeFnAttr(Attribute::Memory);
    Each->addFnAttr(Attribute::get(B.getContext(), LetsInAttribute));
  }
}
