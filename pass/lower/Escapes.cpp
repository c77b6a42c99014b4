// The places where a task leaves what drts can see, so that the runtime can
// name them in its reports.
#include "CxxLibrary.h"
#include "Emit.h"
#include "Firmware.h"
#include "Library.h"
#include "Markers.h"
#include "Passes.h"
#include "Sites.h"
#include "count/CostModel.h"
#include "count/PlaceNames.h"
#include "drts/abi/hooks.h"
#include "lower/WatchedLoads.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/IR/InlineAsm.h"
#include "llvm/IR/InstIterator.h"

using namespace llvm;
using namespace drts;

static constexpr StringLiteral MarkedFlag = "drts.escapes";

/// Mnemonics and registers, as assembly and the names of intrinsics spell them.
static constexpr StringLiteral Unrepeatable[] = {
    // Any target.
    "readcyclecounter", "readsteadycounter",
    // x86
    "rdpmc", "rdpru", "rdrand", "rdseed", "rdtsc", "rdtscp", "syscall",
    // Arm
    "cntpct_el0", "cntpctss_el0", "cntvct_el0", "cntvctss_el0", "mrrc",
    "pmccntr_el0", "rndr", "rndrrs", "svc", "swi",
    // RISC-V
    "ecall", "rdcycle", "rdinstret", "rdtime"};

static StringRef findUnrepeatable(StringRef Word) {
  const auto *Found = find_if(Unrepeatable, [&](StringRef Known) {
    return Word.equals_insensitive(Known);
  });
  return Found != std::end(Unrepeatable) ? StringRef(*Found) : StringRef();
}

/// Looks at mnemonics, and at the operands of `mrs`. Other words may be labels
/// or symbols.
static StringRef findInAssembly(StringRef Text) {
  SmallVector<StringRef> Statements;
  SplitString(Text, Statements, "\n;");
  for (const StringRef Statement : Statements) {
    SmallVector<StringRef> Words;
    SplitString(Statement, Words, " \t,");
    erase_if(Words, [](StringRef Word) { return Word.ends_with(":"); });
    if (Words.empty())
      continue;
    const StringRef Word =
        Words.front().equals_insensitive("mrs") ? Words.back() : Words.front();
    // AT&T syntax may add the operand's size.
    for (const StringRef Spelling : {Word, Word.rtrim("lqw")})
      if (const StringRef Found = findUnrepeatable(Spelling); !Found.empty())
        return Found;
  }
  return {};
}

static StringRef findInIntrinsic(const CallBase &Call) {
  if (Call.getIntrinsicID() == Intrinsic::read_volatile_register ||
      Call.getIntrinsicID() == Intrinsic::read_register) {
    const auto *Name = cast<MDNode>(
        cast<MetadataAsValue>(Call.getArgOperand(0))->getMetadata());
    return findUnrepeatable(cast<MDString>(Name->getOperand(0))->getString());
  }
  for (const StringRef Part : split(Call.getCalledFunction()->getName(), '.'))
    if (const StringRef Found = findUnrepeatable(Part); !Found.empty())
      return Found;
  return {};
}

/// What to report the call as; empty if it is repeatable.
static StringRef describeIfUnrepeatable(const CallBase &Call) {
  if (const auto *Asm = dyn_cast<InlineAsm>(Call.getCalledOperand()))
    return findInAssembly(Asm->getAsmString());
  const Function *Callee = Call.getCalledFunction();
  if (Callee && Callee->isIntrinsic())
    return findInIntrinsic(Call);
  return Callee && cxx::readsRandomDevice(Callee->getName())
             ? "std::random_device"
             : "";
}

static bool onlyConvertsText(StringRef Name) {
  static constexpr StringLiteral Names[] = {
      "atof",    "atoi",    "atol",    "atoll",    "snprintf",
      "sprintf", "sscanf",  "strtod",  "strtof",   "strtol",
      "strtold", "strtoll", "strtoul", "strtoull", "vsnprintf"};
  Name.consume_front("__isoc99_");
  Name.consume_front("__isoc23_");
  return is_contained(Names, Name);
}

/// Whether the call may run for long in uninstrumented code. Frequent calls
/// that are surely short are left out, as marking one takes 16 bytes of code.
static bool mayKeepTheCpu(const CallBase &Call) {
  if (Call.isInlineAsm() || getMarker(Call) != Marker::None)
    return false;
  const Function *Callee = getCallee(Call);
  if (!Callee)
    return true;
  const StringRef Name = Callee->getName();
  if (!Callee->isDeclarationForLinker() || Callee->isIntrinsic() ||
      isModelledCall(Name) || Name.starts_with("__cxa_") ||
      Name.starts_with("__drts_") || Name.starts_with("__ubsan_") ||
      cxx::isContainerCode(Name) || cxx::isExceptionCode(Name) ||
      onlyConvertsText(Name))
    return false;
  const std::optional<LibraryFunction> Known = findLibraryFunction(*Callee);
  return !Known || (!Known->IsLeaf && Known->Cost != Weight::kAllocate &&
                    Known->Cost != Weight::kThrow);
}

static void markEscapes(Function &F, SiteTable &Sites) {
  for (Instruction &I : instructions(F)) {
    const auto *Call = dyn_cast<CallBase>(&I);
    if (!Call)
      continue;
    if (const StringRef What = describeIfUnrepeatable(*Call); !What.empty()) {
      IRBuilder<> B(&I);
      emitHook(B, abi::kUnmodelled, Sites.getNamed(I, What));
    } else if (mayKeepTheCpu(*Call)) {
      IRBuilder<> B(&I);
      const Function *Callee = getCallee(*Call);
      Constant *Site = Sites.getNamed(I, Callee ? getCalleeName(*Callee) : "");
      storeThreadLocal(B, abi::kLastCall, Site);
    }
  }
}

PreservedAnalyses EscapesPass::run(Module &M, ModuleAnalysisManager &) {
  if (isFirmware(M) || M.getModuleFlag(MarkedFlag))
    return PreservedAnalyses::all();
  M.addModuleFlag(Module::Max, MarkedFlag, 1);
  SiteTable Sites(M);
  for (Function &F : M) {
    if (!isCounted(F))
      continue;
    markEscapes(F, Sites);
    showLoads(F);
  }
  return PreservedAnalyses::none();
}
