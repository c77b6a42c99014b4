#include "tune/tuner.h"

#include <fcntl.h>

#include "analysis/timeline_reader.h"
#include "drts/format/model.h"
#include "launch/epoch.h"
#include "launch/program_run.h"
#include "launch/rebuild.h"
#include "launch/runtime_options.h"
#include "prices/pricer.h"
#include "profile/profiler.h"
#include "solver/linear_program.h"
#include "support/diagnostics.h"
#include "support/log_file.h"
#include "support/strings.h"
#include "wcei/account.h"
#include "wcei/fit_check.h"
#include "wcei/model_text.h"

namespace drts::tool {
namespace {

// The price factor of the first build. It is too low for most code, which is the safe side: tasks
// that are charged too little starve nobody.
constexpr int64_t kFirstFactor = 10;

// If virtual and real time differ by more than this factor, preemptions and cache misses fall
// elsewhere than in the tuned program, so it is measured again.
constexpr double kMostDistortion = 1.4;

constexpr int64_t kLongCallNs = 100 * kNsPerUs;

void show(const std::string& step) {
  std::fprintf(stderr, "==drts== %s\n", step.c_str());
}

[[noreturn]] void refuse_aside(const std::string& name, const Profile& measured) {
  constexpr size_t kMostListed = 5;
  const auto is_named = [&](const Profile::Place& place) { return aside_name(place.key) == name; };
  if (std::ranges::any_of(measured.places, is_named)) {
    throw Error(quote(name) +
                " cannot run aside: drts itself handles that call, or it is a plain string or "
                "memory function");
  }
  std::map<std::string, uint32_t> longest;
  for (const Profile::Interval& interval : measured.intervals) {
    for (const Profile::Tally& tally : interval.tallies) {
      if (tally.library_ns >= kLongCallNs && !interval.has(profile::kUncounted)) {
        uint32_t& ns = longest[aside_name(measured.places[tally.place].key)];
        ns = std::max(ns, tally.library_ns);
      }
    }
  }
  std::vector<std::string> names;
  names.reserve(longest.size());
  for (const auto& [callee, ns] : longest) {
    names.push_back(callee);
  }
  std::ranges::sort(names, std::greater{},
                    [&](const std::string& callee) { return longest[callee]; });
  names.resize(std::min(names.size(), kMostListed));
  throw Error("the program made no call of " + quote(name) + " in a library" +
              (names.empty() ? "" : "\n  its longest calls are: " + printable(join(names, ", "))));
}

class Tuner {
 public:
  explicit Tuner(TuneRequest request)
      : request_(std::move(request)), options_(parse_options(request_.options)) {
    if (!options_.model.empty()) {
      given_ = Functions::of_run(options_.model.c_str(), std::nullopt);
    }
    request_.options =
        with_common_epoch(request_.options, default_epoch(!options_.clock.is_virtual));
    request_.options = with_seeded_random(request_.options);
    request_.options = with_option(request_.options, "model", model_path_);
    request_.options = with_option(request_.options, "record", folder_.file("inputs"));
  }

  Tuning run() {
    Prices start;
    start.default_factor = kFirstFactor;
    request_.measurements.insert(request_.measurements.begin(),
                                 measure(request_.earlier.value_or(start)));
    Prices prices = find_prices();
    if (is_distorted(request_.measurements.front())) {
      request_.measurements.front() = measure(prices);
      prices = find_prices();
    }

    if (options_.until.ns && request_.measurements.front().loops.empty()) {
      throw Error(
          "--until stopped the program before any task had a loop of jobs; give a longer time");
    }

    show("building with the prices");
    build(prices);
    std::vector<Profile> profiles{profile(prices, "fitting the model")};
    for (const Profile& other : std::span(request_.measurements).subspan(1)) {
      Profile& added = profiles.emplace_back(repriced(other, prices));
      added.counters = profiles.front().counters;
    }
    const Fit fit = fit_profiles(profiles, request_.fit);
    const Functions model = functions_of(fit);
    std::vector<std::string> faults = fit_faults(fit, profiles);
    Timeline timeline = run_under(model);
    return {std::move(prices),
            model,
            std::move(request_.measurements.front()),
            std::move(profiles.front()),
            std::move(timeline),
            std::move(faults),
            runs_};
  }

 private:
  void build(const Prices& prices) const {
    rebuild_with(request_.build, kPricesVariable, prices_text(prices));
  }

  Profile measure(Prices prices) {
    prices.tallies = true;
    prices.counter.reset();
    // Every part is to be timed, whatever its share is now.
    std::erase_if(prices.aside,
                  [&](const auto& entry) { return !request_.aside.contains(entry.first); });
    for (const std::string& name : request_.aside) {
      prices.aside.try_emplace(name, 1, abi::Aside::kWhole)
          .first->second.resize(abi::Aside::kMaxParts);
    }
    show(runs_ == 0 ? "building a program that counts each loop, function and library call"
                    : "building it again, since the first prices were far off");
    build(prices);
    Profile measured = profile(prices, "measuring");
    check_aside(measured);
    for (const Profile& other : request_.measurements) {
      if (other.counters.empty() ||
          other.counters.front().counter != measured.counters.front().counter ||
          other.count_id().weights.view() != measured.count_id().weights.view()) {
        throw Error(quote(other.path) +
                    " was measured with another counter or other weights; tune without --add");
      }
    }
    return measured;
  }

  // Under the rate that the prices stand for.
  Profile profile(const Prices& prices, const std::string& purpose) {
    const auto rate =
        static_cast<int64_t>(abi::kPricedTicksPerNs / (1 + request_.fit.margin) * Wcei::kRateUnit);
    Functions trial;
    trial.add("", "",
              {static_cast<uint32_t>(rate),
               {rate * Model::kDefaultSwitchUs * kNsPerUs / Wcei::kRateUnit}});
    trial.quantum = given_.quantum;
    trial.tolerance = given_.tolerance;
    trial.timings = given_.timings;
    replace_file(model_path_, model_text(trial));

    const uint32_t runs = request_.runs + (prices.tallies ? 2 : 1);
    show(purpose + ", in " + count_of(runs, "run"));
    runs_ += runs;
    Profile result = record_profile({.program = request_.program,
                                     .options = request_.options,
                                     .runs = request_.runs,
                                     .spread_ns = request_.spread_ns,
                                     .input = request_.input,
                                     .tallies = prices.tallies,
                                     .show_errors = false,
                                     .find_frames = false,
                                     .prices = prices.id().c_str(),
                                     .error_log = folder_.file("errors")});
    // A program that has done its work may still end with a status of its own.
    if (result.exit_code != 0 && result.loops.empty()) {
      throw Error(format("%s ended with status %d, and had no loop of jobs before that",
                         quote(request_.program.front()).c_str(), result.exit_code) +
                  last_lines(folder_.file("errors")));
    }
    if (result.exit_code != 0 && !std::exchange(has_warned_, true)) {
      print_warning(format("%s ends with status %d; the prices cover it up to there",
                           quote(request_.program.front()).c_str(), result.exit_code));
    }
    return result;
  }

  void check_aside(const Profile& measured) const {
    for (const std::string& name : request_.aside) {
      const auto ran_aside = [&](const Profile::AsidePart& part) {
        return measured.calls[part.call].function == name;
      };
      if (std::ranges::any_of(measured.asides, ran_aside) ||
          (request_.earlier && request_.earlier->aside.contains(name))) {
        continue;
      }
      refuse_aside(name, measured);
    }
  }

  Prices find_prices() const {
    Prices prices = fit_prices(request_.measurements, request_.fit.unit_ns, installed_solver());
    std::erase_if(prices.aside,
                  [&](const auto& entry) { return !request_.aside.contains(entry.first); });
    for (const std::string& name : request_.aside) {
      prices.aside.try_emplace(name, 1, abi::Aside::kWhole);
    }
    return prices;
  }

  bool is_distorted(const Profile& measured) const {
    const double ratio = Account(measured, functions_of(measured), request_.fit.unit_ns).ratio();
    return measured.slices() > 1 && (ratio > kMostDistortion || ratio < 1 / kMostDistortion);
  }

  Timeline run_under(const Functions& model) {
    show("one more run, under the model");
    ++runs_;
    replace_file(model_path_, model_text(model));
    const std::string trace = folder_.file("run.trace");
    const Launcher launcher(OnStop::kEndProgram);
    const FileDescriptor input = open_file(request_.input, O_RDONLY);
    const FileDescriptor nowhere = open_file("/dev/null", O_WRONLY);
    const ProgramRun run =
        run_program(launcher, request_.program, with_option(request_.options, "trace", trace),
                    folder_.file("run.json"), {input.get(), nowhere.get(), nowhere.get()});
    run.termination.throw_if_interrupted();
    if (!run.summary) {
      throw Error("under the model, " + run.why_no_summary);
    }
    return read_timeline(trace);
  }

  TuneRequest request_;
  Options options_;
  Functions given_;
  TemporaryFolder folder_;
  std::string model_path_ = folder_.file("model.json");
  uint32_t runs_ = 0;
  bool has_warned_ = false;
};

}  // namespace

Tuning tune(TuneRequest request) {
  return Tuner(std::move(request)).run();
}

}  // namespace drts::tool
