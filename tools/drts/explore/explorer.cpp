#include "explore/explorer.h"

#include "drts/abi/prices.h"
#include "drts/format/count_id.h"
#include "explore/causes.h"
#include "explore/search.h"
#include "support/diagnostics.h"
#include "support/strings.h"

namespace drts::tool::explore {
namespace {

// Without --max-ticks, a run hangs if it is this much longer than the default one.
constexpr int64_t kHangFactor = 10;
constexpr int64_t kHangExtraTicks = 200'000'000;
constexpr int64_t kHangExtraNs = 10 * kNsPerSecond;
constexpr int64_t kMostDefaultTicks = 20'000'000'000;

// The default run, and two to observe it. Every shard makes them.
constexpr int64_t kCommonRuns = 3;

constexpr int64_t kMostShrinkingRuns = 400;
constexpr int64_t kMostRunsToAimAgain = 100;
// With more departures than this, it is worth a wider search for the same failure.
constexpr size_t kFewDepartures = 4;
constexpr int64_t kMostRunsToAimAnew = 1000;

// How many runs are planned before their results are known. It must not depend on --jobs, or the
// search would.
size_t lookahead(int64_t runs) {
  return static_cast<size_t>(std::clamp<int64_t>(runs / 8, 8, 256));
}

int64_t times(int64_t value, int64_t factor) {
  return std::clamp<int64_t>(value, 0, INT64_MAX / 4 / factor) * factor;
}

}  // namespace

int64_t Explorer::share() const {
  const auto shards = static_cast<int64_t>(settings_.shard.count);
  const int64_t common = std::min(settings_.runs, kCommonRuns);
  return common + (settings_.runs - common + shards - 1) / shards;
}

Plan Explorer::with_limits(Plan plan) const {
  plan.tick_limit = settings_.max_ticks.value_or(kMostDefaultTicks * tick_scale_);
  plan.time_limit_ns = 0;
  plan.observe_from_ns = settings_.bounds.from_ns;
  if (!settings_.max_ticks && has_default_run_) {
    // Another task may spin for as long as one is held.
    int64_t held_ns = 0;
    for (const Departure& departure : plan.departures) {
      held_ns += departure.limit_ns;
    }
    const int64_t rate = std::max(settings_.fastest_rate, tick_scale_ * Wcei::kRateUnit) *
                         Bounds::kFastestPercent / 100;
    plan.tick_limit = times(default_run_.report.ticks, kHangFactor) +
                      kHangExtraTicks * tick_scale_ + times(held_ns / Wcei::kRateUnit + 1, rate);
    plan.time_limit_ns = times(default_run_.report.virtual_ns, kHangFactor) + kHangExtraNs;
  }
  return plan;
}

std::pair<Plan, Run> Explorer::run_alone(Plan plan) {
  return runner_.run_first(with_limits(std::move(plan)));
}

// Observing may take two runs: the first learns which memory is shared, and only the second records
// every access to it.
Run Explorer::observe(Plan plan, int64_t& runs) {
  plan.observes = true;
  if (default_run_.observation != nullptr) {
    plan.shared = default_run_.observation->shared;
  }
  Run run = run_alone(plan).second;
  ++runs;
  if (run.observation->shared.size() > plan.shared.size()) {
    plan.shared = run.observation->shared;
    run = run_alone(plan).second;
    ++runs;
  }
  return run;
}

void Explorer::note_repeatability(const Run& run) {
  const std::string cause = text_of(run.report.why_unrepeatable);
  if (!cause.empty() && !std::exchange(has_warned_, true)) {
    print_warning("the program is not repeatable, so a failure may not repeat: " +
                  printable(cause));
  }
}

void Explorer::note_reach(const Run& run) {
  has_cut_output_ = has_cut_output_ || run.is_output_cut;
  std::erase_if(idle_tasks_, [&](uint32_t task) {
    return task < run.tasks.size() && run.tasks[task].ticks != 0;
  });
  if (const std::optional<uint32_t> task = find_stuck(run, default_run_);
      task && stuck_task_.empty()) {
    stuck_task_ = task_name(run, *task);
  }
}

// Where several are listed, shrinking must not turn one into another.
bool Explorer::is_same(const Failure& a, const Failure& b) const {
  return a.is_like(b) && (settings_.failures == 1 || a.signature == b.signature);
}

std::optional<Finding> Explorer::run_default() {
  auto [plan, run] = run_alone({.seed = settings_.seed});
  const auto has_prices = [](const Build& build) {
    return CountId::of(build.weights.data()).has_prices();
  };
  if (tick_scale_ == 1 && std::ranges::any_of(run.builds, has_prices)) {
    tick_scale_ = abi::kPricedTicksPerNs / 2;
    return run_default();
  }
  ++runs_;
  if (run.report.has_ended != 0 && run.report.ending == trace::Ending::kUnsupported) {
    throw Error("drts cannot schedule this program:\n" + std::string(trim(run.errors)));
  }
  note_repeatability(run);
  default_run_ = run;
  for (uint32_t task = 0; task < run.tasks.size(); ++task) {
    idle_tasks_.insert(task);
  }
  note_reach(run);
  if (std::optional<Failure> failure = judge(run, settings_.checks, run)) {
    return Finding{std::move(plan), std::move(run), std::move(*failure)};
  }
  has_default_run_ = true;
  return std::nullopt;
}

void Explorer::search(std::vector<Finding>& findings) {
  const auto keep = [&](std::optional<Finding> finding) {
    if (finding) {
      finding->run_number = runs_;
      finding->seconds = std::chrono::duration<double>(Clock::now() - began_).count();
      known_failures_.insert(finding->failure.signature);
      findings.push_back(std::move(*finding));
    }
    return finding.has_value();
  };
  const bool observes = settings_.strategy != Strategy::kSeeds;
  if (keep(run_default()) || (observes && share() <= kCommonRuns)) {
    return;
  }
  if (default_run_.report.virtual_ns < settings_.bounds.from_ns) {
    throw Error("--from is past the end of the run, which is at " +
                milliseconds(default_run_.report.virtual_ns));
  }
  if (observes) {
    const Run seen = observe({.seed = settings_.seed}, runs_);
    has_observed_only_start_ = seen.timed_out || seen.observation->is_partial;
    if (!has_observed_only_start_ && seen.report.hash != default_run_.report.hash &&
        !std::exchange(has_warned_, true)) {
      print_warning("two runs of the default schedule differ; 'drts verify' shows where");
    }
    default_run_.observation = seen.observation;
  }
  Search search(settings_, default_run_);
  while (std::ssize(findings) < settings_.failures &&
         keep(drive(search, runs_, share(), nullptr))) {
  }
  runner_.cancel();
  refused_delay_ns_ = search.refused_delay_ns();
}

// Makes the runs that `search` chooses until one fails in a new way, and leaves the later ones
// pending. With `like`, only a failure of that kind counts, and --time does not apply.
std::optional<Finding> Explorer::drive(Search& search, int64_t& runs, int64_t most,
                                       const Failure* like) {
  std::optional<Finding> finding;
  while (!finding && runs < most) {
    if (like == nullptr && settings_.time_ns &&
        Clock::now() - began_ > std::chrono::nanoseconds(*settings_.time_ns)) {
      break;
    }
    while (runner_.pending() < lookahead(runs) &&
           runs + static_cast<int64_t>(runner_.pending()) < most) {
      std::optional<Plan> plan = search.next();
      if (!plan) {
        break;
      }
      runner_.submit(with_limits(std::move(*plan)));
    }
    if (runner_.pending() == 0) {
      is_exhausted_ = like == nullptr;
      break;
    }
    auto [plan, run] = runner_.take();
    ++runs;
    note_repeatability(run);
    note_reach(run);
    // What counts is whether the departures that the run chose fail by themselves.
    if (plan.samples() && judge(run, settings_.checks, default_run_)) {
      std::tie(plan, run) = run_alone({.departures = run.sampled, .seed = plan.seed});
    }
    // An observing run repeats one that has passed, so it is not judged: being slower, it could
    // time out.
    std::optional<Failure> failure =
        plan.observes ? std::nullopt : judge(run, settings_.checks, default_run_);
    if (!failure) {
      search.learn(plan, run);
      continue;
    }
    search.forget();
    if (like != nullptr ? is_same(*failure, *like)
                        : !known_failures_.contains(failure->signature)) {
      finding = {std::move(plan), std::move(run), std::move(*failure)};
    }
  }
  return finding;
}

bool Explorer::adopt_if_alike(Finding& finding, Plan plan) {
  if (++shrinking_runs_ > kMostShrinkingRuns) {
    return false;
  }
  auto [made, run] = run_alone(std::move(plan));
  std::optional<Failure> failure = judge(run, settings_.checks, default_run_);
  if (!failure || !is_same(*failure, finding.failure)) {
    return false;
  }
  finding.plan = std::move(made);
  finding.run = std::move(run);
  finding.failure = std::move(*failure);
  return true;
}

// A switch from A to B and the next, to C, may do as one from A to C. If C is A, neither is needed.
void Explorer::join_switches(Finding& finding) {
  for (size_t i = 0; i + 1 < finding.plan.departures.size();) {
    Plan plan = finding.plan;
    const auto first = plan.departures.begin() + static_cast<ptrdiff_t>(i);
    const bool are_switches = first[0].is_switch() && first[1].is_switch();
    first->awaited = first[1].awaited;
    plan.departures.erase(first + (first->awaited == first->task ? 0 : 1), first + 2);
    if (!are_switches || plan.departures.empty() || !adopt_if_alike(finding, std::move(plan))) {
      ++i;
    }
  }
}

// Delta debugging: removes halves of the departures, then quarters and so on, while the run still
// fails. Then tries each without `at_once` and `goes_first`, which change more than one switch.
void Explorer::drop_departures(Finding& finding) {
  const auto count = [&] { return static_cast<ptrdiff_t>(finding.plan.departures.size()); };
  for (ptrdiff_t size = (count() + 1) / 2; size > 0 && count() > 1;) {
    bool has_dropped = false;
    for (ptrdiff_t begin = 0; begin < count() && size < count();) {
      Plan plan = finding.plan;
      plan.departures.erase(plan.departures.begin() + begin,
                            plan.departures.begin() + std::min(begin + size, count()));
      if (adopt_if_alike(finding, std::move(plan))) {
        has_dropped = true;
      } else {
        begin += size;
      }
    }
    size = size > 1 ? (size + 1) / 2 : static_cast<ptrdiff_t>(has_dropped);
  }
  join_switches(finding);
  for (size_t i = 0; i < finding.plan.departures.size(); ++i) {
    if (Plan plan = finding.plan; std::exchange(plan.departures[i].at_once, false)) {
      adopt_if_alike(finding, std::move(plan));
    }
    if (Plan plan = finding.plan; std::exchange(plan.departures[i].goes_first, false)) {
      adopt_if_alike(finding, std::move(plan));
    }
  }
}

// Several departures, or a seed, may only have served to cause one preemption. This searches for a
// single departure, at the lines where the failing run was preempted, that fails alike. Unless
// it `is_confined`, any aimed run with fewer departures will do.
void Explorer::aim_again(Finding& finding, bool is_confined) {
  if (default_run_.observation == nullptr) {
    default_run_.observation = observe({.seed = settings_.seed}, shrinking_runs_).observation;
  }
  Settings settings = settings_;
  settings.strategy = Strategy::kAimed;
  settings.shard = {};
  Search search(settings, default_run_);
  if (is_confined) {
    search.confine(preempted_lines(observe(finding.plan, shrinking_runs_)));
  }
  int64_t runs = 0;
  std::optional<Finding> simpler =
      drive(search, runs, is_confined ? kMostRunsToAimAgain : kMostRunsToAimAnew, &finding.failure);
  runner_.cancel();
  if (!simpler) {
    return;
  }
  shrinking_runs_ = 0;
  drop_departures(*simpler);
  if (is_confined || simpler->plan.departures.size() < finding.plan.departures.size()) {
    simpler->run_number = finding.run_number;
    simpler->seconds = finding.seconds;
    finding = std::move(*simpler);
  }
}

void Explorer::shrink(Finding& finding) {
  // Shrinking is skipped where every attempt would run until the time-out.
  if (finding.failure.kind == Failure::Kind::kTimeout ||
      (!has_default_run_ && finding.failure.kind == Failure::Kind::kHang)) {
    return;
  }
  shrinking_runs_ = 0;
  drop_departures(finding);
  if (finding.plan.departures.size() > 1 || finding.plan.seed != settings_.seed) {
    aim_again(finding, /*is_confined=*/true);
  }
  if (std::ranges::any_of(finding.plan.departures, &Departure::is_switch) &&
      finding.plan.departures.size() > kFewDepartures) {
    aim_again(finding, /*is_confined=*/false);
  }
  Plan plan = finding.plan;
  plan.explains = true;
  const Run seen = observe(plan, shrinking_runs_);
  const std::optional<Run> usual =
      takes_signals(seen) && has_default_run_
          ? std::optional(observe({.seed = settings_.seed, .explains = true}, shrinking_runs_))
          : std::nullopt;
  finding.explanation = explain(finding.plan, seen, settings_.seed, usual ? &*usual : nullptr,
                                finding.failure.kind == Failure::Kind::kDeadlineMiss);
}

}  // namespace drts::tool::explore
