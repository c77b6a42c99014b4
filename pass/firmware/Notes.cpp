#include "firmware/Notes.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/IR/Constants.h"
#include "llvm/Support/Format.h"
#include "llvm/Support/FormatVariadic.h"

using namespace llvm;
using namespace drts;
using abi::firmware::Note;

/// With nothing in it that inline assembly or a macro would take for its own.
static std::string quoteForAssembler(StringRef Text) {
  std::string Quoted = "\"";
  raw_string_ostream Out(Quoted);
  for (const char C : Text) {
    if (isAlnum(C) || StringRef("/._-").contains(C))
      Out << C;
    else
      Out << format("\\%03o", static_cast<unsigned char>(C));
  }
  return Quoted + '"';
}

void drts::emitModuleNote(Module &M, const Config &C) {
  // Under LTO, this comes once for each source.
  M.appendModuleInlineAsm(
      formatv(R"(.ifndef .Ldrts_macros
.set .Ldrts_macros, 1
.macro drts_note address, word, kind, first, second
.pushsection {0}, "", %progbits
.long \address, \word
.byte \kind
.asciz "\first", "\second"
.popsection
.endm
.macro drts_call branch, target, word, kind, file, object
\branch \target
74180:
drts_note 74180b, \word, \kind, "\file", "\object"
.endm
.endif
drts_note {1}, {2}, {3}, {4}, "")",
              abi::firmware::kNotesSection, C.pollBound(),
              static_cast<int>(C.Counter) | static_cast<int>(C.Preempt) << 8,
              static_cast<int>(Note::kModule),
              quoteForAssembler(C.describeCosts()))
          .str());
}

/// \p Offset is a field of an abi::Site: the string's address, less the site's.
static StringRef getSiteText(const Constant &Offset) {
  const Value *Text = &Offset;
  while (const auto *Step = dyn_cast<ConstantExpr>(Text))
    Text = Step->getOperand(0);
  const auto *Var = dyn_cast<GlobalVariable>(Text);
  const auto *Chars =
      Var ? dyn_cast<ConstantDataArray>(Var->getInitializer()) : nullptr;
  return Chars ? Chars->getAsCString() : "";
}

std::string drts::getNotedCall(StringRef Branch, StringRef Target, Note Kind,
                               const Value *Site) {
  StringRef File, Object;
  uint64_t Word = 0;
  if (const auto *Var = dyn_cast<GlobalVariable>(Site)) {
    const Constant &Fields = *Var->getInitializer();
    File = getSiteText(*Fields.getAggregateElement(0U));
    Object = getSiteText(*Fields.getAggregateElement(1U));
    Word = cast<ConstantInt>(Fields.getAggregateElement(3U))->getZExtValue();
  }
  return formatv("drts_call {0}, {1}, {2}, {3}, {4}, {5}", Branch, Target, Word,
                 static_cast<int>(Kind), quoteForAssembler(File),
                 quoteForAssembler(Object));
}

void drts::eraseUnusedSites(Module &M) {
  for (const StringRef Prefix : {"drts.site", "drts.text"}) {
    for (GlobalVariable &Var : make_early_inc_range(M.globals())) {
      if (!Var.getName().starts_with(Prefix))
        continue;
      // A site refers to itself.
      Constant *Fields = Var.getInitializer();
      Var.setInitializer(nullptr);
      if (isa<ConstantStruct>(Fields) && Fields->use_empty())
        Fields->destroyConstant();
      else
        Var.setInitializer(Fields);
      Var.removeDeadConstantUsers();
      if (Var.use_empty())
        Var.eraseFromParent();
      else if (!Var.hasInitializer())
        Var.setInitializer(Constant::getNullValue(Var.getValueType()));
    }
  }
}
