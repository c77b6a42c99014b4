#include "Firmware.h"

#include "drts/abi/firmware.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Analysis/ValueTracking.h"
#include "llvm/IR/Constants.h"
#include "llvm/IR/InlineAsm.h"
#include "llvm/IR/IntrinsicsARM.h"
#include "llvm/IR/Operator.h"
#include "llvm/TargetParser/Triple.h"

using namespace llvm;
using namespace drts;

bool drts::isFirmware(const Module &M) {
  const Triple T(M.getTargetTriple());
  return (T.isThumb() || T.isARM()) && T.isArmMClass();
}

IntegerType *drts::getBudgetType(const Module &M) {
  // The triple is slow to parse.
  const bool IsNarrow =
      M.getDataLayout().getPointerSizeInBits() == 32 && isFirmware(M);
  return IntegerType::get(M.getContext(), IsNarrow ? 32 : 64);
}

/// The number that \p Address has been made from, if any.
static const ConstantInt *getFixedAddress(const Value &Address) {
  const auto *Cast =
      dyn_cast<ConstantExpr>(getUnderlyingObject(&Address, /*MaxLookup=*/0));
  return Cast && Cast->getOpcode() == Instruction::IntToPtr
             ? dyn_cast<ConstantInt>(Cast->getOperand(0))
             : nullptr;
}

bool drts::isPlainMemory(const Value &Address) {
  const Value *Object = getUnderlyingObject(&Address, /*MaxLookup=*/0);
  // A linker script may put any other variable on a device's registers.
  if (const auto *Var = dyn_cast<GlobalVariable>(Object))
    return !Var->isDeclaration() && !Var->hasSection();
  if (const ConstantInt *Fixed = getFixedAddress(Address);
      Fixed && Object == &Address)
    return !abi::firmware::is_device(Fixed->getZExtValue());
  return isa<AllocaInst>(Object);
}

bool drts::mayAccessDevice(const Instruction &I) {
  if (!isa<LoadInst, StoreInst>(I) || I.isAtomic())
    return false;
  if (!I.isVolatile()) {
    const ConstantInt *Fixed = getFixedAddress(*getLoadStorePointerOperand(&I));
    if (!Fixed || !abi::firmware::is_device(Fixed->getZExtValue()))
      return false;
  }
  Type *Ty = isa<LoadInst>(I) ? I.getType() : I.getOperand(0)->getType();
  const uint64_t Bits = I.getDataLayout().getTypeSizeInBits(Ty);
  return (Ty->isIntOrPtrTy() || Ty->isFloatingPointTy()) &&
         is_contained({8U, 16U, 32U, 64U}, Bits) &&
         !isPlainMemory(*getLoadStorePointerOperand(&I));
}

SmallVector<AsmStatement> drts::parseAssembly(StringRef Text) {
  const auto IsInName = [](char C) {
    return isAlnum(C) || StringRef("_.$").contains(C);
  };
  SmallVector<AsmStatement> Statements;
  for (const StringRef Line : split(Text, '\n')) {
    const StringRef Code =
        Line.take_front(std::min(Line.find('@'), Line.find("//")));
    for (const StringRef Whole : split(Code, ';')) {
      AsmStatement &S = Statements.emplace_back();
      S.Whole = Whole;
      StringRef Rest = Whole.ltrim();
      for (;;) {
        size_t End = Rest.take_while(IsInName).size();
        // That is what `%=` has become.
        if (Rest.drop_front(End).starts_with("{:uid}"))
          End += StringRef("{:uid}").size();
        if (!Rest.drop_front(End).ltrim().starts_with(":"))
          break;
        S.Labels.push_back(Rest.take_front(End));
        Rest = Rest.drop_front(End).ltrim().drop_front().ltrim();
      }
      S.Begin = Whole.size() - Rest.size();
      S.Mnemonic = Rest.take_while(IsInName).lower();
      S.Operands = Rest.drop_front(S.Mnemonic.size()).trim();
    }
  }
  return Statements;
}

std::string drts::getAssemblyOf(const Instruction &I) {
  const auto *Call = dyn_cast<CallInst>(&I);
  if (!Call)
    return "";
  if (const auto *Asm = dyn_cast<InlineAsm>(Call->getCalledOperand()))
    return std::string(Asm->getAsmString());
  if (Call->getIntrinsicID() == Intrinsic::arm_hint) {
    const uint64_t Hint =
        cast<ConstantInt>(Call->getArgOperand(0))->getZExtValue();
    return Hint == 2 ? "wfe" : Hint == 3 ? "wfi" : "";
  }
  if (Call->getIntrinsicID() != Intrinsic::write_register)
    return "";
  const auto *Node = cast<MDNode>(
      cast<MetadataAsValue>(Call->getArgOperand(0))->getMetadata());
  const std::string Name =
      cast<MDString>(Node->getOperand(0))->getString().lower();
  return is_contained({"primask", "basepri", "faultmask"}, StringRef(Name))
             ? "msr " + Name + ", $0"
             : "";
}

bool drts::mayLetExceptionIn(const Instruction &I) {
  // A store may pend one, and a jump or raw bytes may do anything.
  static constexpr StringLiteral Prefixes[] = {
      "bkpt", "bl",  "bx",  "cpsie", "msr",    "pop",   "stm",    "str",
      "svc",  "swi", "udf", "wfi",   ".hword", ".inst", ".short", ".word"};
  const std::string Text = getAssemblyOf(I);
  return any_of(parseAssembly(Text), [](const AsmStatement &S) {
    const StringRef Name = S.Mnemonic;
    return Name.split('.').first == "b" ||
           S.Operands.starts_with_insensitive("pc") ||
           (!Name.starts_with("strex") &&
            any_of(Prefixes, [&](StringRef P) { return Name.starts_with(P); }));
  });
}
