#include "firmware/Notes.h"

#include "Sites.h"
#include "llvm/ADT/StringExtras.h"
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

std::string drts::getNotedCall(StringRef Branch, StringRef Target, Note Kind,
                               const Value *Site) {
  const SiteContents Contents = readSite(Site);
  return formatv("drts_call {0}, {1}, {2}, {3}, {4}, {5}", Branch, Target,
                 Contents.LineAndAccess, static_cast<int>(Kind),
                 quoteForAssembler(Contents.File),
                 quoteForAssembler(Contents.Object));
}
