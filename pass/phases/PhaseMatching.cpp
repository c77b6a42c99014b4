#include "phases/PhaseMatching.h"

#include "Sites.h"
#include "count/CostModel.h"
#include "llvm/ADT/PostOrderIterator.h"
#include "llvm/ADT/SmallString.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Demangle/Demangle.h"
#include "llvm/IR/CFG.h"
#include "llvm/IR/DebugInfoMetadata.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/MemoryBuffer.h"
#include "llvm/Support/Path.h"
#include "llvm/Support/WithColor.h"

#include <map>

using namespace llvm;
using namespace drts;

/// The scopes around the function, and its own name.
static std::pair<std::string, std::string> splitName(const Function &F) {
  ItaniumPartialDemangler Demangler;
  const std::string Mangled = F.getName().str();
  if (Demangler.partialDemangle(Mangled.c_str()) || !Demangler.isFunction())
    return {"", Mangled};
  const auto Take = [](char *Text) {
    std::string Copy = Text;
    free(Text);
    return Copy;
  };
  return {Take(Demangler.getFunctionDeclContextName(nullptr, nullptr)),
          Take(Demangler.getFunctionBaseName(nullptr, nullptr))};
}

std::string drts::getPlainName(const Function &F) {
  return splitName(F).second;
}

static std::string getPath(const DIScope &Scope) {
  SmallString<128> Path("/");
  sys::path::append(Path, getFullPath(Scope));
  sys::path::remove_dots(Path, /*remove_dot_dot=*/true);
  return std::string(Path);
}

namespace {

struct SourceFile {
  SmallVector<Function *> Functions;
  bool IsMain = false; // The one that is being compiled, and no header.

  /// These are filled for the files that a marker names.
  bool IsIndexed = false;
  std::map<unsigned, SmallVector<Function *, 1>> FunctionsAtLine;
  std::vector<std::string> Lines; // Empty if the file cannot be read.
};

class Matcher {
public:
  explicit Matcher(Module &M);

  void matchFunction(MarkerMatch &Match) const;
  void matchLine(MarkerMatch &Match);

private:
  /// By mangled name, and by plain name with any number of its scopes.
  StringMap<SmallVector<Function *, 1>> ByName;
  std::map<std::string, SourceFile> Files;
};

} // namespace

Matcher::Matcher(Module &M) {
  for (Function &F : M) {
    ByName[F.getName()].push_back(&F);
    const auto [Scopes, Plain] = splitName(F);
    if (Plain != F.getName()) {
      const std::string Full = (Twine(Scopes) + "::" + Plain).str();
      for (StringRef Name = Full; !Name.empty(); Name = Name.split("::").second)
        ByName[Name].push_back(&F);
    }
    if (const DISubprogram *SP = F.getSubprogram(); SP && isCounted(F)) {
      Files[getPath(*SP)].Functions.push_back(&F);
      Files[getPath(*SP->getUnit())].IsMain = true;
    }
  }
}

void Matcher::matchFunction(MarkerMatch &Match) const {
  StringRef Wanted = Match.Marker->function.view();
  Wanted.consume_back("()");
  Match.Functions = ByName.lookup(Wanted);
  Match.IsOwn =
      any_of(Match.Functions, [](const Function *F) { return isCounted(*F); });
}

static void indexFile(StringRef Path, SourceFile &File) {
  if (std::exchange(File.IsIndexed, true))
    return;
  for (Function *F : File.Functions)
    for (BasicBlock *BB : ReversePostOrderTraversal<Function *>(F))
      for (Instruction &I : make_range(BB->getFirstInsertionPt(), BB->end()))
        if (const DebugLoc &Loc = I.getDebugLoc())
          if (auto &Found = File.FunctionsAtLine[Loc.getLine()];
              Found.empty() || Found.back() != F)
            Found.push_back(F);

  if (!sys::fs::is_regular_file(Path))
    return;
  if (const auto Buffer = MemoryBuffer::getFile(Path))
    for (StringRef Line : split((*Buffer)->getBuffer(), '\n'))
      File.Lines.emplace_back(line_text(Line).view());
}

static raw_ostream &warnAbout(const PhaseMarker &Marker) {
  return WithColor::warning()
         << "drts: phase '" << Marker.phase.view() << "' "
         << (Marker.place == Place::kHere ? "begins" : "runs") << " at "
         << Marker.file.view() << ":" << Marker.line;
}

/// Where the marker's line is now; 0 if that cannot be told.
static unsigned followLine(const PhaseMarker &Marker,
                           ArrayRef<std::string> Lines) {
  const std::string_view Text = Marker.text.view();
  if (Text.empty() || Lines.empty() ||
      (Marker.line <= Lines.size() && Lines[Marker.line - 1] == Text))
    return Marker.line;
  if (count(Lines, Text) != 1) {
    warnAbout(Marker)
        << ", which no longer reads '" << Text
        << "'; the marker is left out, so find the phases again\n";
    return 0;
  }
  const unsigned Line = find(Lines, Text) - Lines.begin() + 1;
  warnAbout(Marker) << ", which has moved to line " << Line
                    << "; the marker follows it, but the file is out of date\n";
  return Line;
}

void Matcher::matchLine(MarkerMatch &Match) {
  const PhaseMarker &Marker = *Match.Marker;
  bool ExpectsCode = false;
  for (auto &[Path, File] : Files) {
    if (!isFile(Path, Marker.file.view()))
      continue;
    Match.IsOwn = true;
    indexFile(Path, File);
    const unsigned Line = followLine(Marker, File.Lines);
    if (Line == 0 || (!Match.Functions.empty() && Line != Match.Line))
      continue;
    Match.Line = Line;
    append_range(Match.Functions, File.FunctionsAtLine[Line]);
    // A header's function may well be used by other files only.
    ExpectsCode |= File.IsMain;
  }
  if (ExpectsCode && Match.Functions.empty())
    warnAbout(Marker) << ", where there is no code\n";
}

std::vector<MarkerMatch> drts::matchMarkers(Module &M,
                                            ArrayRef<PhaseMarker> Markers) {
  Matcher Index(M);
  std::vector<MarkerMatch> Matches;
  for (const PhaseMarker &Marker : Markers) {
    MarkerMatch &Match = Matches.emplace_back(MarkerMatch{&Marker});
    if (Marker.function.empty())
      Index.matchLine(Match);
    else
      Index.matchFunction(Match);
  }
  return Matches;
}

Instruction *drts::findFirstAtLine(Function &F, unsigned Line) {
  for (BasicBlock *BB : ReversePostOrderTraversal<Function *>(&F))
    for (Instruction &I : make_range(BB->getFirstInsertionPt(), BB->end()))
      if (I.getDebugLoc() && I.getDebugLoc().getLine() == Line)
        return &I;
  return nullptr;
}
