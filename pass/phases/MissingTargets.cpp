#include "phases/MissingTargets.h"

#include "count/ExpectedNames.h"
#include "llvm/ADT/StringSet.h"

using namespace llvm;
using namespace drts;

void drts::reportMissingTargets(Module &M, ArrayRef<MarkerMatch> Matches) {
  StringSet<> HaveLines;
  for (const MarkerMatch &Match : Matches)
    if (Match.Marker->function.empty())
      HaveLines.insert(Match.Marker->phase.view());

  ExpectedNames Targets;
  for (const MarkerMatch &Match : Matches) {
    const PhaseMarker &Marker = *Match.Marker;
    // Such a function only identifies the callers of the marked lines. It may
    // be a library's, so it need not be defined.
    if (Marker.place == Place::kCallers && !Marker.function.empty() &&
        HaveLines.contains(Marker.phase.view()))
      continue;
    const std::string Target =
        Marker.function.empty()
            ? ("file '" + StringRef(Marker.file.view()) + "'").str()
            : ("function '" + StringRef(Marker.function.view()) + "'").str();
    Targets.try_emplace(
        Target,
        Expectation{Match.IsOwn, "phase '" + std::string(Marker.phase.view()) +
                                     "' is marked in " + Target +
                                     ", which the program does not have"});
  }
  reportMissingNames(M, Targets);
}
