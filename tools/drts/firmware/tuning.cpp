#include "firmware/tuning.h"

#include <deque>
#include <filesystem>

#include "drts/format/prices.h"
#include "firmware/standard_input.h"
#include "firmware/subject.h"
#include "launch/launcher.h"
#include "launch/rebuild.h"
#include "prices/pricer.h"
#include "support/diagnostics.h"
#include "support/environment.h"
#include "support/strings.h"
#include "support/words.h"
#include "wcei/model_text.h"

namespace drts::tool::firmware {
namespace {

constexpr int kMostTrials = 8;
constexpr double kSlowerEachTrial = 0.85;

// The fewest ticks for each real cycle, over any stretch of `unit` cycles in which the core works.
class SlowestStretch : public ContextListener {
 public:
  explicit SlowestStretch(int64_t unit) : unit_(unit) {}

  // Of the whole run, if that was shorter.
  double rate() const { return least_.value_or(mean()); }
  double mean() const { return static_cast<double>(ticks_) / static_cast<double>(cycles_); }
  bool has_any() const { return ticks_ > 0 && cycles_ > 0; }

 private:
  void on_event(const fw::Event& event) override {
    const auto passed = static_cast<int32_t>(event.real_cycles - real_);
    cycles_ +=
        std::exchange(is_asleep_, event.kind == fw::Event::Kind::kSleep) ? 0 : std::max(passed, 0);
    real_ = event.real_cycles;
    ticks_ = event.ticks;
    points_.emplace_back(cycles_, ticks_);
    while (points_.size() > 2 && cycles_ - points_[1].first >= unit_) {
      points_.pop_front();
    }
    if (const auto [cycles, ticks] = points_.front(); cycles_ - cycles >= unit_ && ticks_ > ticks) {
      const double rate =
          static_cast<double>(ticks_ - ticks) / static_cast<double>(cycles_ - cycles);
      least_ = std::min(least_.value_or(rate), rate);
    }
  }

  int64_t unit_;
  std::deque<std::pair<int64_t, int64_t>> points_;
  std::optional<double> least_;
  int64_t cycles_ = 0;
  int64_t ticks_ = 0;
  uint32_t real_ = 0;
  bool is_asleep_ = false;
};

Outcome run_quietly(const Subject& subject, Plan plan, const std::string& input,
                    Contexts& contexts) {
  plan.machine.input = input;
  plan.machine.is_silent = true;
  Outcome outcome = run_firmware(subject.command(), subject.image(), plan, contexts);
  if (outcome.is_interrupted) {
    throw Interrupted{stop_signal()};
  }
  if (outcome.ending != trace::Ending::kExit && outcome.status != 0) {
    throw Error("the firmware has failed; see what 'drts run' says of it");
  }
  return outcome;
}

}  // namespace

bool tune_firmware(const TuningRequest& request) {
  const auto show = [](const char* step) { std::fprintf(stderr, "==drts== %s\n", step); };
  Prices prices;
  prices.default_factor = 1;
  show("building");
  rebuild_with(request.build, kPricesVariable, prices_text(prices));
  std::vector<std::string> steady = request.program;
  steady.insert(steady.end(), {"-icount", "sleep=off"});
  const Subject subject(steady, request.options);
  const Image& image = subject.image();
  if (!QemuCommand(request.program).counts_instructions()) {
    throw Error(
        "QEMU has no steady speed without -icount; add one that is as slow as your board, "
        "such as -icount shift=5,sleep=off");
  }
  for (const Module& module : image.modules()) {
    if (!CountId::of(module.weights).has_prices()) {
      refuse_partial_build(image.path());
    }
  }

  if (request.input == "/dev/null" && has_input_now()) {
    print_warning("the firmware gets no standard input; give every run a file with --stdin");
  }
  catch_stop_signals();
  show("measuring");
  Plan plan = subject.plan(0);
  fw::Settings& settings = plan.machine.settings;
  settings.flags = fw::Settings::kVirtualClock;
  SlowestStretch slowest(std::max<int64_t>(image.cycles_of(request.unit_ns), 1));
  Contexts measured(image);
  measured.add_listener(slowest);
  run_quietly(subject, plan, request.input, measured);
  if (!slowest.has_any()) {
    throw Error("the firmware has ended before it did any work that drts counts");
  }

  // Under another model, interrupts fall elsewhere. So each trial is judged by its own overruns,
  // with the cost of a trace, as `drts run` will have it.
  double rate = slowest.rate() / (1 + request.margin) / kSlowerEachTrial;
  settings.flags = fw::Settings::kTraces;
  Functions model;
  model.quantum = {Model::kDefaultQuantumNs};
  model.tolerance = {image.ns_of(settings.tolerance)};
  Outcome outcome;
  int trials = 0;
  for (; trials < kMostTrials && (trials == 0 || outcome.overruns != 0); ++trials) {
    show("one more run, under the model");
    rate *= kSlowerEachTrial;
    const int64_t per_ns = image.rate_per_ns(static_cast<int64_t>(rate * Wcei::kRateUnit));
    const Wcei wcei{static_cast<uint32_t>(per_ns), {settings.model.b}};
    model.add("", "", wcei);
    fw::use_model(wcei, model.tolerance, settings);
    Contexts contexts(image);
    outcome = run_quietly(subject, plan, request.input, contexts);
  }

  show("building with the model");
  std::filesystem::create_directories(std::filesystem::path(request.model_path).parent_path());
  replace_file(request.model_path, model_text(model));
  replace_file(request.prices_path, prices_text(prices));
  const ScopedVariable built_in(fw::kModelVariable, std::filesystem::absolute(request.model_path));
  rebuild_with(request.build, kPricesVariable, prices_text(prices));
  std::printf(
      "\nUntraced, the core runs %.3f ticks in a cycle, and %.3f at its slowest.\n"
      "The model has %.3f%s.\n"
      "The firmware is built with it. From now on:\n"
      "  build with  --drts-prices=%s --drts-model=%s\n",
      slowest.mean(), slowest.rate(), rate,
      trials > 1 ? ", since faster ones had overruns when traced, as under 'drts run'" : "",
      printable(shell_text({request.prices_path})).c_str(),
      printable(shell_text({request.model_path})).c_str());
  if (outcome.overruns != 0) {
    print_error("even so, " + count_of(outcome.overruns, "timer interrupt") +
                " came late; a library call may take longer than the model's tolerance");
  }
  if (outcome.is_starved) {
    print_error(
        "under this model, SysTick is not served in time; shorten its handler or the code that "
        "masks "
        "it, or give it a longer period");
  }
  return outcome.overruns == 0 && !outcome.is_starved;
}

}  // namespace drts::tool::firmware
