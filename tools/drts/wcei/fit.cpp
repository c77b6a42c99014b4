#include "wcei/fit.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "drts/abi/prices.h"
#include "drts/format/model.h"
#include "support/diagnostics.h"
#include "wcei/gaps.h"
#include "wcei/long_calls.h"
#include "wcei/measured.h"

namespace drts::tool {
namespace {

using CurveList = std::vector<const Curve*>;

// With more stalls than this in a slice, they are the code's normal behaviour, so a must cover them
// and not b.
constexpr int64_t kFewStalls = 8;

constexpr size_t kManyJobs = 10;

constexpr double kRateUnit = Wcei::kRateUnit;
constexpr double kInfinity = std::numeric_limits<double>::infinity();

void append(CurveList& list, const std::vector<Curve>& curves) {
  for (const Curve& curve : curves) {
    list.push_back(&curve);
  }
}

class Fitter {
 public:
  Fitter(std::span<const Profile> profiles, const FitOptions& options, int64_t poll_bound)
      : options_(options),
        poll_bound_(poll_bound),
        gaps_(profiles),
        usual_rate_(profiles.front().count_id().has_prices() ? abi::kPricedTicksPerNs : 1) {
    for (const Profile& profile : profiles) {
      for (const auto& [task, ns] : dispatch_latencies(profile)) {
        latencies_[task] = std::max(latencies_[task], ns);
      }
    }
    latencies_.try_emplace("", Model::kDefaultSwitchUs * kNsPerUs);
  }

  bool has_rate(const Curve& curve) const {
    for (size_t i = 0; i < curve.slice_starts.size(); ++i) {
      if (total_of(curve.in_slice(i)).ticks >= poll_bound_) {
        return true;
      }
    }
    return false;
  }

  FittedFunction fit(const ModelKey& key, const CurveList& curves) const {
    FittedFunction function;
    std::tie(function.task, function.phase) = key;
    function.higher_period_ns = gaps_.shortest_ns(function.task);
    for (const Curve* curve : curves) {
      const Stretch total = total_of(curve->stretches);
      function.total.ticks = (Ticks{function.total.ticks} + Ticks{total.ticks}).value;
      function.total.ns = (RealTime{function.total.ns} + RealTime{total.ns}).value;
      function.slices += curve->slices;
      function.visits += curve->visits;
    }
    FittedFunction plain = function;
    set_terms(plain, curves, choose_rate(plain, curves), 0);
    const std::optional<FittedFunction> covered = cover_stalls(function, curves);
    const FittedFunction& best =
        covered && 2 * covered->virtual_ns() <= plain.virtual_ns() ? *covered : plain;
    if (fits_gaps(best)) {
      return best;
    }
    function.omits_stalls = true;
    return cover_stalls(function, curves).value_or(best);
  }

  // A function for a task's first job, if that takes much longer than `steady` allows. It is the
  // mean rate: a bound for every window would make a start-up take many times too long.
  std::optional<FittedFunction> fit_start_up(const std::string& task, Stretch total, Wcei steady,
                                             int64_t tolerance_ns) const {
    const double needed_ns = static_cast<double>(total.ns) * (1 + options_.margin);
    const double allowed_ns =
        static_cast<double>(total.ticks + steady.b.value) * kRateUnit / steady.rate;
    if (4 * (needed_ns - allowed_ns) < static_cast<double>(tolerance_ns)) {
      return std::nullopt;
    }
    FittedFunction function;
    function.task = task;
    function.phase = Model::kStartUp;
    function.total = total;
    const double room_ns = std::min(gaps_.room_ns(task), static_cast<double>(options_.unit_ns) / 4);
    const double least = 2 * static_cast<double>(poll_bound_) / room_ns;
    set_terms(function, {},
              std::min(std::max(static_cast<double>(total.ticks) / needed_ns, least),
                       steady.rate / kRateUnit),
              0);
    return function;
  }

 private:
  bool fits_gaps(const FittedFunction& function) const {
    return static_cast<double>(function.wcei.b.value + poll_bound_) * kRateUnit /
               function.wcei.rate <=
           gaps_.room_ns(function.task);
  }

  // Takes a from the code between the stalls, if there are any, and lets b pay for them.
  std::optional<FittedFunction> cover_stalls(FittedFunction function,
                                             const CurveList& curves) const {
    std::vector<Curve> kept;
    int64_t stalls = 0;
    for (const Curve* curve : curves) {
      Parted parted(*curve);
      stalls = std::max(stalls, parted.stalls);
      if (parted.stall_ns > function.stall_ns) {
        function.stall_ns = parted.stall_ns;
        function.stall = place_of_interval(*curve->profile, parted.stall_interval);
      }
      kept.push_back(std::move(parted.rest));
    }
    if (stalls == 0) {
      return std::nullopt;
    }
    CurveList rest;
    append(rest, kept);
    const double rate = choose_rate(function, rest);
    if (function.omits_stalls || stalls <= kFewStalls) {
      set_terms(function, rest, rate, function.omits_stalls ? 0 : function.stall_ns);
    } else {
      const double mean =
          static_cast<double>(function.total.ticks) / static_cast<double>(function.total.ns);
      set_terms(function, curves, std::min(rate, mean / (1 + options_.margin)), 0);
    }
    return function;
  }

  // A task that does almost nothing has a tiny measured rate, at which G ticks would not fit in any
  // gap of the schedule. So it keeps the default rate, and its b makes the function a valid bound.
  double choose_rate(FittedFunction& function, CurveList curves) const {
    std::erase_if(curves, [&](const Curve* curve) { return !has_rate(*curve); });
    function.has_rate = !curves.empty();
    if (!function.has_rate) {
      return usual_rate_;
    }
    measure_rates(curves, function);
    return function.wcei_rate / (1 + options_.margin);
  }

  void set_terms(FittedFunction& function, const CurveList& curves, double wanted,
                 int64_t extra_ns) const {
    double rate = std::clamp<double>(std::floor(wanted * kRateUnit), 1, Wcei::kMaxRate);
    const auto latency = latencies_.find(function.task);
    const int64_t latency_ns =
        extra_ns + (latency != latencies_.end() ? latency->second : latencies_.at(""));
    double b = fit_b(curves, rate, latency_ns);
    while (b > Model::kMaxB && rate > 1) {
      // b falls at least in proportion to a.
      rate = std::max(std::floor(rate * (Model::kMaxB - 1) / b), 1.0);
      b = fit_b(curves, rate, latency_ns);
    }
    // A lower rate has less of a shortfall for b to pay, but G takes longer.
    const auto slice_ns = [&](double ticks, double at) {
      return (ticks + static_cast<double>(poll_bound_)) * kRateUnit / at;
    };
    while (extra_ns == 0 && slice_ns(b, rate) > gaps_.room_ns(function.task)) {
      const double lower = std::max(std::floor(0.9 * rate), 1.0);
      const double less = fit_b(curves, lower, latency_ns);
      if (slice_ns(less, lower) > 0.95 * slice_ns(b, rate)) {
        break;
      }
      rate = lower;
      b = less;
    }
    function.wcei = {static_cast<uint32_t>(rate),
                     {static_cast<int64_t>(std::min<double>(b, Model::kMaxB))}};
  }

  void measure_rates(const CurveList& curves, FittedFunction& function) const {
    function.wcei_rate = kInfinity;
    function.single_run_rate = kInfinity;
    for (const Curve* curve : curves) {
      const Profile& profile = *curve->profile;
      const WindowRates rates = window_rates(curve->stretches, options_.unit_ns);
      if (rates.lowest < function.wcei_rate) {
        function.wcei_rate = rates.lowest;
        const uint32_t interval = curve->intervals[rates.slowest_stretch];
        function.slowest_site = profile.sites[profile.intervals[interval].user_site()];
      }
      function.best_rate = std::max(function.best_rate, rates.best);

      std::vector<double> lowest(profile.runs);
      for (uint32_t run = 0; run < profile.runs; ++run) {
        lowest[run] = window_rates(curve->in_run(run), options_.unit_ns).lowest;
      }
      std::ranges::sort(lowest);
      function.single_run_rate = std::min(function.single_run_rate, lowest[(profile.runs - 1) / 2]);
    }
  }

  // Under another model preemptions fall elsewhere, so b must cover the shortfall of any part of a
  // curve between two waits. Slices of under G ticks are sure to have ended in one.
  double fit_b(const CurveList& curves, double rate, int64_t latency_ns) const {
    const double slope = rate / kRateUnit * (1 + options_.margin);
    double shortfall = 0;
    for (const Curve* curve : curves) {
      if (has_rate(*curve)) {
        const std::vector<std::span<const Stretch>> parts = curve->between_waits();
        // The first of many jobs finds the caches cold and the libraries' symbols unbound.
        double forgiven = parts.size() >= kManyJobs
                              ? slope * static_cast<double>(curve->profile->tolerance_ns) / 4
                              : 0;
        for (const std::span<const Stretch> part : parts) {
          shortfall =
              std::max(shortfall, largest_shortfall(part, slope) - std::exchange(forgiven, 0));
        }
        continue;
      }
      for (size_t i = 0; i < curve->slice_starts.size(); ++i) {
        shortfall = std::max(shortfall, largest_shortfall(curve->in_slice(i), slope));
      }
    }
    return std::ceil(shortfall + slope * static_cast<double>(latency_ns));
  }

  FitOptions options_;
  int64_t poll_bound_;
  Gaps gaps_;
  double usual_rate_;
  std::map<std::string, int64_t> latencies_;
};

std::map<ModelKey, double> time_taken(const Curves& curves) {
  std::map<ModelKey, double> times;
  for (const auto& [key, list] : curves) {
    for (const Curve& curve : list) {
      times[key] += static_cast<double>(total_of(curve.stretches).ns);
    }
  }
  return times;
}

int64_t time_left_out(const Profile& profile, std::span<const IntervalKind> kinds) {
  int64_t ns = 0;
  for (size_t i = 0; i < profile.intervals.size(); ++i) {
    ns += kinds[i] == IntervalKind::kLeftOut ? stretch_of(profile, i).ns : 0;
  }
  return ns;
}

// For each task's name, the first job that takes longest.
void add_start_ups(const Profile& profile, std::span<const IntervalKind> kinds,
                   std::map<std::string, Stretch>& start_ups) {
  std::vector<Stretch> totals(profile.tasks.size());
  for (size_t i = 0; i < kinds.size(); ++i) {
    if (kinds[i] == IntervalKind::kStartUp) {
      const Stretch stretch = stretch_of(profile, i);
      totals[profile.intervals[i].task].ticks += stretch.ticks;
      totals[profile.intervals[i].task].ns += stretch.ns;
    }
  }
  for (size_t task = 0; task < totals.size(); ++task) {
    if (Stretch& longest = start_ups[profile.tasks[task].name]; totals[task].ns > longest.ns) {
      longest = totals[task];
    }
  }
}

}  // namespace

double FittedFunction::virtual_ns() const {
  const double owed = static_cast<double>(slices) * static_cast<double>(wcei.b.value);
  return (static_cast<double>(total.ticks) + owed) * kRateUnit / wcei.rate;
}

Fit fit_profiles(std::span<const Profile> profiles, const FitOptions& options) {
  Fit result;
  result.quantum_ns = profiles.front().quantum_ns;
  result.tolerance_ns = profiles.front().tolerance_ns;
  result.count_id = profiles.front().count_id();
  std::map<std::string, Stretch> start_ups;
  Curves apart;
  Curves together;
  for (const Profile& profile : profiles) {
    if (const auto why = why_mismatched(profiles.front(), profile)) {
      throw Error(*why);
    }
    result.timings.insert(profile.timings.begin(), profile.timings.end());
    result.poll_bound = std::max(result.poll_bound, profile.poll_bound());
    const std::vector<IntervalKind> kinds = classify_intervals(profile);
    result.left_out_ns =
        (RealTime{result.left_out_ns} + RealTime{time_left_out(profile, kinds)}).value;
    add_start_ups(profile, kinds, start_ups);
    add_curves(profile, kinds, Phases::kApart, apart);
    add_curves(profile, kinds, Phases::kTogether, together);
  }
  const Fitter fitter(profiles, options, result.poll_bound);

  std::map<ModelKey, CurveList> functions;
  CurveList& program = functions[{}];
  for (const auto& [wanted, key] : assign_model_keys(time_taken(apart), result.warnings)) {
    append(functions[key], apart.at(wanted));
  }
  // Every thread runs under the program's function until it has a name. That function leaves out
  // rare stalls and tasks with no rate, whose large b could starve a new thread.
  std::vector<Curve> steady;
  for (const auto& [key, curves] : together) {
    for (const Curve& curve : curves) {
      Parted parted(curve);
      if (parted.stalls > kFewStalls) {
        program.push_back(&curve);
      } else if (fitter.has_rate(parted.rest)) {
        steady.push_back(std::move(parted.rest));
      }
    }
  }
  append(program, steady);

  size_t added = 0;
  for (const auto& [key, curves] : functions) {
    if (key.first.empty()) {
      result.program = fitter.fit(key, curves);
      continue;
    }
    result.functions.push_back(fitter.fit(key, curves));
    if (key.second.empty() && functions.size() + added < Model::kMaxEntries) {
      if (const auto start_up = fitter.fit_start_up(
              key.first, start_ups[key.first], result.functions.back().wcei, result.tolerance_ns)) {
        result.functions.push_back(*start_up);
        ++added;
      }
    }
    if (!key.second.empty() &&
        (result.without_phases.empty() || result.without_phases.back().task != key.first)) {
      CurveList whole;
      append(whole, together.at({key.first, ""}));
      result.without_phases.push_back(fitter.fit({key.first, ""}, whole));
    }
  }
  return result;
}

}  // namespace drts::tool
