#include "Config.h"

#include "llvm/IR/LLVMContext.h"
#include "llvm/Support/CommandLine.h"

using namespace llvm;
using namespace drts;

static cl::opt<abi::Counter>
    ClCount("drts-count", cl::desc("Where ticks are defined"),
            cl::init(abi::Counter::kPortable),
            cl::values(clEnumValN(abi::Counter::kPortable, "portable",
                                  "On the front end's IR"),
                       clEnumValN(abi::Counter::kOptimized, "optimized",
                                  "After optimization")));

static cl::opt<abi::Preempt> ClPreempt(
    "drts-preempt", cl::desc("Where a task can be preempted"),
    cl::init(abi::Preempt::kLoop),
    cl::values(clEnumValN(abi::Preempt::kLoop, "loop",
                          "On back edges, and as needed to keep within G"),
               clEnumValN(abi::Preempt::kAccess, "access",
                          "Also before every shared access")));

namespace {
enum class FastPaths { On, Off };
} // namespace

static cl::opt<FastPaths> ClFastPaths(
    "drts-fast-paths", cl::desc("Shortcuts that leave the schedule as it is"),
    cl::init(FastPaths::On),
    cl::values(clEnumValN(FastPaths::On, "on", "Take them"),
               clEnumValN(FastPaths::Off, "off", "Emit the plain definition")));

static cl::opt<std::string> ClWeights("drts-weights",
                                      cl::desc("A file of weights"));

static cl::opt<std::string> ClPrices("drts-prices",
                                     cl::desc("A file of prices"));

static cl::opt<std::string>
    ClPhases("drts-phases", cl::desc("A file of places where phases begin"));

static cl::list<std::string>
    ClIgnoreLists("drts-ignorelist",
                  cl::desc("A file of functions and sources not to count"));

static cl::opt<unsigned>
    ClPollBound("drts-poll-bound",
                cl::desc("The most ticks between two polls, in firmware"));

abi::Counter drts::selectedCounter() { return ClCount; }

std::string Config::describeCosts() const {
  std::string Text(Costs.describe().view());
  return PriceFile ? Text.append(kPricesKey).append(PriceFile->id().view())
                   : Text;
}

static std::optional<Config> readConfig(LLVMContext &Ctx) {
  Config C{ClCount, ClPreempt, ClFastPaths == FastPaths::On, {}, {}, {}, {}};
  C.FixedBound = ClPollBound;
  auto AddPhase = [&](const PhaseMarker &Marker) {
    C.Phases.push_back(Marker);
  };
  Problem Why;
  auto ReadList = [&](const std::string &Path) {
    return C.Ignored.read(Path.c_str(), Why);
  };
  if ((ClWeights.empty() || C.Costs.read(ClWeights.c_str(), Why)) &&
      (ClPrices.empty() || C.PriceFile.emplace().read(ClPrices.c_str(), Why)) &&
      (ClPhases.empty() || read_phases(ClPhases.c_str(), Why, AddPhase)) &&
      all_of(ClIgnoreLists, ReadList)) {
    if (!C.PriceFile || C.PriceFile->counter.value_or(C.Counter) == C.Counter)
      return C;
    Why.format("the prices in '%s' were measured with another --drts-count; "
               "use that one, or run 'drts tune' again",
               ClPrices.c_str());
  }
  Ctx.emitError(Twine("drts: ") + Why.c_str());
  return std::nullopt;
}

const Config *drts::getConfig(LLVMContext &Ctx) {
  static const std::optional<Config> C = readConfig(Ctx);
  return C ? &*C : nullptr;
}
