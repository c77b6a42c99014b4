#include "count/SleepUntil.h"

#include "Emit.h"
#include "Sites.h"
#include "drts/abi/hooks.h"
#include "llvm/ADT/StringSwitch.h"
#include "llvm/Demangle/Demangle.h"
#include "llvm/IR/IRBuilder.h"
#include "llvm/Support/Regex.h"
#include "llvm/TargetParser/Triple.h"

#include <numeric>

using namespace llvm;
using namespace drts;

namespace {

/// A std::chrono::time_point, which wraps one number.
struct TimePoint {
  Type *Count;
  bool IsSigned;
  /// One count is Num / Den nanoseconds.
  int64_t Num;
  int64_t Den;
  bool HasStandardClock;
};

} // namespace

/// Null for a type that is no plain number.
static Type *findCountType(StringRef Name, const Module &M) {
  LLVMContext &Ctx = M.getContext();
  const Triple T(M.getTargetTriple());
  if (Name == "long double") {
    if (T.isX86())
      return Type::getX86_FP80Ty(Ctx);
    return T.isArch64Bit() ? Type::getFP128Ty(Ctx) : Type::getDoubleTy(Ctx);
  }
  Name.consume_front("unsigned ");
  return StringSwitch<Type *>(Name)
      .Case("int", Type::getInt32Ty(Ctx))
      .Case("long", M.getDataLayout().getIntPtrType(Ctx))
      .Case("long long", Type::getInt64Ty(Ctx))
      .Case("float", Type::getFloatTy(Ctx))
      .Case("double", Type::getDoubleTy(Ctx))
      .Default(nullptr);
}

/// Only the function's name has the type of its argument.
static std::optional<TimePoint> findTimePoint(const Function &F) {
  const Regex Arguments("sleep_until<(.*), std::chrono::duration<([a-z ]+), "
                        "std::ratio<([0-9]+)l*, ([0-9]+)l*> ?> ?>\\(");
  const std::string Name = demangle(F.getName());
  SmallVector<StringRef, 5> Parts;
  int64_t Num = 0;
  int64_t Den = 0;
  if (!Arguments.match(Name, &Parts) || Parts[3].getAsInteger(10, Num) ||
      Parts[4].getAsInteger(10, Den) || Den == 0)
    return std::nullopt;
  constexpr int64_t NsPerSecond = 1'000'000'000;
  const int64_t Common = std::gcd(NsPerSecond, Den);
  Type *Count = findCountType(Parts[2], *F.getParent());
  if (!Count || MulOverflow(Num, NsPerSecond / Common, Num))
    return std::nullopt;
  return TimePoint{Count, !Parts[2].starts_with("unsigned"), Num, Den / Common,
                   Parts[1].starts_with("std::chrono::_V2::")};
}

static Value *emitNanoseconds(IRBuilderBase &B, Value *Count,
                              const TimePoint &Time) {
  if (Time.Count->isFloatingPointTy()) {
    Value *Scaled = B.CreateFMul(
        B.CreateFPCast(Count, B.getDoubleTy()),
        ConstantFP::get(B.getDoubleTy(), static_cast<double>(Time.Num) /
                                             static_cast<double>(Time.Den)));
    return B.CreateIntrinsic(Intrinsic::fptosi_sat,
                             {B.getInt64Ty(), B.getDoubleTy()}, {Scaled});
  }
  // In two parts, so that the product does not overflow.
  Count = B.CreateIntCast(Count, B.getInt64Ty(), Time.IsSigned);
  Value *Num = B.getInt64(Time.Num);
  Value *Den = B.getInt64(Time.Den);
  Value *Whole = B.CreateMul(B.CreateSDiv(Count, Den), Num);
  Value *Rest = B.CreateMul(B.CreateSRem(Count, Den), Num);
  return B.CreateAdd(Whole, B.CreateSDiv(Rest, Den));
}

void drts::markSleepUntil(Module &M) {
  for (Function &F : M) {
    // The optimizer may have changed the arguments of a local function.
    if (!F.getName().starts_with("_ZNSt11this_thread11sleep_untilI") ||
        F.isDeclaration() || F.arg_size() != 1 ||
        !F.getArg(0)->getType()->isPointerTy())
      continue;
    const std::optional<TimePoint> Time = findTimePoint(F);
    if (!Time)
      continue;
    Instruction &First = *F.getEntryBlock().getFirstNonPHIOrDbgOrAlloca();
    IRBuilder<> B(&First);
    B.SetCurrentDebugLocation(getLocationNear(First));
    Value *Count = hideFromSanitizers(B.CreateLoad(Time->Count, F.getArg(0)));
    emitHook(
        B, abi::kSleepUntil,
        {emitNanoseconds(B, Count, *Time), B.getInt32(Time->HasStandardClock)});
  }
}
