#include "prices/envelope.h"

#include <cfloat>
#include <numeric>

#include "solver/linear_program.h"
#include "support/diagnostics.h"

namespace drts::tool {
namespace {

// Windows vary this much with the machine alone, and no price can follow that.
constexpr double kNoise = 0.1;

// A price may only rise, and only so far. Otherwise the program would give the time of places that
// run together to one of them.
constexpr double kMostScale = 4;

// A place with less of a window than this keeps its price there.
constexpr double kLeastShare = 0.002;

// The cost of leaving a window short, against that of raising the total time. A rise that adds 1%
// to the total is worth it if it covers over 4% more of one window.
constexpr double kCostOfShortfall = 0.25;

// The linear program gets only this many windows, the slowest.
constexpr size_t kMostWindows = 2000;

struct Window {
  uint32_t curve = 0;
  size_t begin = 0;
  size_t end = 0;
  double ns = 0;
  double expected = 0;
};

// For each thread, the samples of its steady state.
using SamplesByCurve = std::map<uint32_t, std::vector<const Sample*>>;

// The windows that take longer than `times` expect, the furthest off first. One begins about every
// quarter of `unit_ns`.
std::vector<Window> slowest_windows(const Samples& samples, const SamplesByCurve& curves,
                                    double unit_ns, const std::vector<double>& times) {
  std::vector<Window> windows;
  for (const auto& [id, curve] : curves) {
    std::vector<double> expected(curve.size());
    for (size_t i = 0; i < curve.size(); ++i) {
      expected[i] = curve[i]->fixed_ns;
      for (const Sample::Term& term : samples.terms_of(*curve[i])) {
        expected[i] += term.units * times[term.item];
      }
    }
    for (size_t begin = 0; begin < curve.size();) {
      Window window{id, begin, begin};
      for (; window.end < curve.size() && window.ns < unit_ns; ++window.end) {
        window.ns += curve[window.end]->ns;
        window.expected += expected[window.end];
        begin += window.ns - curve[window.end]->ns <= unit_ns / 4 ? 1 : 0;
      }
      if (window.ns >= unit_ns && window.expected < (1 - kNoise) * window.ns) {
        windows.push_back(window);
      }
    }
  }
  std::ranges::sort(windows, {}, [](const Window& window) { return window.expected / window.ns; });
  return windows;
}

}  // namespace

void raise_to_windows(const Samples& samples, int64_t unit_ns, std::vector<double>& times,
                      const std::string& solver_path) {
  SamplesByCurve curves;
  std::vector<double> totals(times.size());
  for (const Sample& sample : samples.all) {
    if (sample.is_steady) {
      curves[sample.curve].push_back(&sample);
      for (const Sample::Term& term : samples.terms_of(sample)) {
        totals[term.item] += term.units * times[term.item];
      }
    }
  }
  std::vector<Window> windows =
      slowest_windows(samples, curves, static_cast<double>(unit_ns), times);
  windows.resize(std::min(windows.size(), kMostWindows));
  if (windows.empty()) {
    return;
  }

  const double total = std::reduce(totals.begin(), totals.end(), 1.0);
  LinearProgram program;
  std::map<uint32_t, size_t> columns;
  for (const Window& window : windows) {
    std::map<uint32_t, double> shares;
    for (const Sample* sample :
         std::span(curves[window.curve]).first(window.end).subspan(window.begin)) {
      for (const Sample::Term& term : samples.terms_of(*sample)) {
        shares[term.item] += term.units * times[term.item] / window.ns;
      }
    }
    double needed = 1 - kNoise - window.expected / window.ns;
    std::vector<solver::Entry> entries{{program.add_column({0, DBL_MAX, kCostOfShortfall}), 1}};
    for (const auto& [item, share] : shares) {
      if (share >= kLeastShare) {
        const auto [column, is_new] = columns.try_emplace(item);
        column->second =
            is_new ? program.add_column({1, kMostScale, totals[item] / total}) : column->second;
        entries.push_back({column->second, share});
        needed += share;
      }
    }
    program.add_row(needed, DBL_MAX, entries);
  }
  const std::optional<std::vector<double>> scales = program.solve(solver_path);
  if (!scales) {
    throw Error("the solver found no prices for these measurements");
  }
  for (const auto& [item, column] : columns) {
    times[item] *= (*scales)[column];
  }
}

}  // namespace drts::tool
