#include "calibration/counting.h"

#include <map>

#include "calibration/weights_text.h"
#include "launch/epoch.h"
#include "launch/rebuild.h"
#include "launch/runtime_options.h"
#include "profile/profiler.h"
#include "support/diagnostics.h"
#include "support/strings.h"

namespace drts::tool {
namespace {

// A shorter load mostly measures start-up, switches and cold caches.
constexpr double kShortestLoadNs = 100'000;

// How far the counts may be from adding up to a load's ticks.
constexpr double kTolerance = 0.02;

struct Total {
  int64_t ticks = 0;
  int64_t timed_ticks = 0;  // Those of the intervals that `ns` covers.
  int64_t ns = 0;
};

// By task and phase. Tasks of one name share a function in the model, and so a load here.
using Totals = std::map<std::pair<std::string, std::string>, Total>;

Totals totals_of(const Profile& profile) {
  Totals totals;
  for (size_t i = 0; i < profile.intervals.size(); ++i) {
    const Profile::Interval& interval = profile.intervals[i];
    Total& total = totals[{profile.tasks[interval.task].name, profile.phases[interval.phase]}];
    total.ticks += interval.ticks;
    if (!interval.has(profile::kUncounted)) {
      total.timed_ticks += interval.ticks;
      total.ns += median_of_runs(profile.times_of(i));
    }
  }
  return totals;
}

void build_with(const Recipe& recipe, const Weights& weights) {
  rebuild_with(recipe.build, kWeightsVariable, weights_text(weights));
}

Profile run_again(const Profile& profile, const Recipe& recipe, const Weights& weights) {
  ProfileRequest request;
  request.program = profile.command;
  request.options =
      with_option(with_option(recipe.options, "clock", "virtual"), "interval", "10ms");
  request.options = with_common_epoch(
      request.options, profile.epoch.value_or(default_epoch(/*uses_real_clock=*/false)));
  request.runs = 1;
  request.input = recipe.input;
  request.show_progress = request.show_errors = request.find_frames = false;
  Profile again = record_profile(request);
  const auto is_current = [&](const Profile::Counter& counter) {
    return counter.weights == weights.describe().view();
  };
  if (again.counters.empty() || !std::ranges::all_of(again.counters, is_current)) {
    refuse_partial_build(profile.command.front());
  }
  return again;
}

void check_same_run(const Profile& profile, const Profile& again) {
  if (again.schedule_hash != profile.schedule_hash) {
    throw Error(quote(join(profile.command, " ")) + " does not repeat the schedule of " +
                quote(profile.path) +
                "; it needs the same source, counter, files and options (--model, --rate, --seed, "
                "--epoch, --until, --stdin) as when it was profiled");
  }
}

// `raised` has the totals of one build for each weight, in which that weight is greater by 1.
void add_loads(const Profile& profile, const std::vector<Totals>& raised, const Weights& weights,
               std::vector<Load>& loads) {
  for (const auto& [key, total] : totals_of(profile)) {
    const auto& [task, phase] = key;
    if (static_cast<double>(total.ns) < kShortestLoadNs || total.timed_ticks == 0) {
      continue;
    }
    const auto ticks = static_cast<double>(total.ticks);
    Load load{.name = printable(phase.empty() ? task : join({task, phase}, "/")),
              .ns = static_cast<double>(total.ns) * ticks / static_cast<double>(total.timed_ticks)};
    double lost = 0;
    for (size_t i = 0; i < kClasses; ++i) {
      const auto found = raised[i].find(key);
      const double more =
          static_cast<double>(found != raised[i].end() ? found->second.ticks : 0) - ticks;
      load.counts[i] = std::max(more, 0.0);
      lost = std::max(lost, -more);
    }
    const double rest = ticks - load.ticks_under(weights);
    // A modelled call pays `call` too.
    const double most_rest =
        abi::kInterceptedCallTicks * load.counts[static_cast<size_t>(Weight::kCall)];
    if (std::max({lost, -rest, rest - most_rest}) > kTolerance * ticks || rest > ticks / 2) {
      print_warning(load.name + " in " + quote(profile.path) +
                    " is left out: it is mostly modelled calls, or its work depends on the time");
      continue;
    }
    load.fixed_ticks = std::max(rest, 0.0);
    loads.push_back(load);
  }
}

}  // namespace

std::vector<Load> count_classes(std::span<const Profile> profiles, const Recipe& recipe) {
  const Weights weights = weights_of(profiles.front());
  std::vector<std::vector<Totals>> raised(profiles.size());
  for (size_t i = 0; i < kClasses; ++i) {
    std::fprintf(stderr, "==drts== counting %.*s (%zu of %zu)\n", DRTS_TEXT(Weights::kKeys[i]),
                 i + 1, kClasses);
    Weights probe = weights;
    int64_t& weight = probe[static_cast<Weight>(i)];
    if (weight == Weights::kMax) {
      throw Error(format("the weight '%.*s' is at its limit, so it cannot be counted",
                         DRTS_TEXT(Weights::kKeys[i])));
    }
    ++weight;
    build_with(recipe, probe);
    for (size_t p = 0; p < profiles.size(); ++p) {
      const Profile again = run_again(profiles[p], recipe, probe);
      if (again.exit_code != profiles[p].exit_code) {
        throw Error(
            format("%s ended with status %d in place of %d once the weight '%.*s' was "
                   "raised, so its runs cannot be compared",
                   quote(join(again.command, " ")).c_str(), again.exit_code, profiles[p].exit_code,
                   DRTS_TEXT(Weights::kKeys[i])));
      }
      raised[p].push_back(totals_of(again));
    }
  }
  std::vector<Load> loads;
  for (size_t p = 0; p < profiles.size(); ++p) {
    add_loads(profiles[p], raised[p], weights, loads);
  }
  return loads;
}

void check_recipe(std::span<Profile> profiles, const Recipe& recipe) {
  const Weights weights = weights_of(profiles.front());
  build_with(recipe, weights);
  for (Profile& profile : profiles) {
    const Profile again = run_again(profile, recipe, weights);
    check_same_run(profile, again);
    profile.exit_code = again.exit_code;
    if (profile.exit_code != 0) {
      print_warning(format("%s ends with status %d; its profile covers it up to there",
                           quote(join(profile.command, " ")).c_str(), profile.exit_code));
    }
  }
}

}  // namespace drts::tool
