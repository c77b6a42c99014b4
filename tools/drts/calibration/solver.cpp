#include "calibration/solver.h"

#include <algorithm>
#include <cfloat>
#include <cmath>
#include <numeric>
#include <vector>

#include "solver/linear_program.h"
#include "support/diagnostics.h"

namespace drts::tool {
namespace {

// The penalty for changing a weight by 100%. It equals that for a load whose ticks are off by 7%.
constexpr double kPriceOfChange = 0.005;

using Row = std::array<double, kClasses>;

// One segment of a convex, piecewise linear cost. A negative length lies below the target.
struct Piece {
  double length;
  double price;
};

// r + 1/r − 2, for a ratio r of ticks to those wanted. It is close to (ln r)², and so treats twice
// too many like twice too few. Unlike that it is convex, which a linear program needs.
std::vector<Piece> cost_of_ratio() {
  constexpr int kPieces = 16;
  const auto cost = [](double ratio) { return ratio + 1 / ratio - 2; };
  std::vector<Piece> pieces;
  for (const double sign : {-1.0, 1.0}) {
    double from = 1;
    for (int i = 0; i < kPieces; ++i) {
      const double to = std::exp(sign * 0.01 * std::pow(1.5, i));
      pieces.push_back({i + 1 < kPieces ? to - from : sign * DBL_MAX,
                        (cost(to) - cost(from)) / std::abs(to - from)});
      from = to;
    }
  }
  return pieces;
}

// A linear program whose first columns are the weights.
class Program {
 public:
  Program() {
    for (size_t i = 0; i < kClasses; ++i) {
      program_.add_column({1, Weights::kMax, 0});
    }
  }

  // Adds the cost of (row · weights − target) to what is minimized.
  void add_goal(const Row& row, double target, const std::vector<Piece>& cost) {
    std::vector<solver::Entry> entries;
    entries.reserve(kClasses + cost.size());
    for (size_t i = 0; i < kClasses; ++i) {
      entries.push_back({i, row[i]});
    }
    for (const Piece& piece : cost) {
      entries.push_back({program_.add_column({0, std::abs(piece.length), piece.price}),
                         piece.length > 0 ? -1.0 : 1.0});
    }
    program_.add_row(target, target, entries);
  }

  void fix(size_t index, double weight) { program_.column(index) = {weight, weight, 0}; }

  Row solve(const std::string& solver_path) const {
    const std::optional<std::vector<double>> values = program_.solve(solver_path);
    if (!values) {
      throw Error("the solver found no weights for these measurements");
    }
    Row weights{};
    std::copy_n(values->begin(), kClasses, weights.begin());
    return weights;
  }

 private:
  LinearProgram program_;
};

std::vector<double> log_rates(std::span<const Load> loads, const Weights& weights) {
  std::vector<double> logs(loads.size());
  std::ranges::transform(loads, logs.begin(), [&](const Load& load) {
    return std::log(load.ticks_under(weights) / load.ns);
  });
  return logs;
}

double mean_of(const std::vector<double>& values) {
  return std::reduce(values.begin(), values.end()) / static_cast<double>(values.size());
}

}  // namespace

Weights fit_weights(std::span<const Load> loads, const Weights& before, double rate,
                    const std::string& solver_path) {
  Program program;
  const std::vector<Piece> cost = cost_of_ratio();
  for (const Load& load : loads) {
    const double wanted = rate * load.ns;
    Row row{};
    std::ranges::transform(load.counts, row.begin(), [=](double count) { return count / wanted; });
    program.add_goal(row, 1 - load.fixed_ticks / wanted, cost);
  }
  const double scale = rate / std::exp(mean_of(log_rates(loads, before)));
  for (size_t i = 0; i < kClasses; ++i) {
    Row row{};
    row[i] = 1 / (scale * static_cast<double>(before[static_cast<Weight>(i)]));
    program.add_goal(row, 1, {{-DBL_MAX, kPriceOfChange}, {DBL_MAX, kPriceOfChange}});
  }

  // Rounding changes the smallest weight most, so it is rounded first, and the others are solved
  // again to compensate.
  Weights weights;
  std::vector<size_t> open(kClasses);
  std::iota(open.begin(), open.end(), 0);
  while (!open.empty()) {
    const Row exact = program.solve(solver_path);
    const auto least = std::ranges::min_element(open, {}, [&](size_t i) { return exact[i]; });
    weights[static_cast<Weight>(*least)] = std::llround(exact[*least]);
    program.fix(*least, std::round(exact[*least]));
    open.erase(least);
  }
  return weights;
}

double spread_of(std::span<const Load> loads, const Weights& weights) {
  std::vector<double> logs = log_rates(loads, weights);
  const double mean = mean_of(logs);
  for (double& value : logs) {
    value = (value - mean) * (value - mean);
  }
  return std::sqrt(mean_of(logs));
}

}  // namespace drts::tool
