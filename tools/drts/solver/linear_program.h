// Linear programs, solved by COIN-OR Clp in a program of its own. Clp loads a BLAS, which may start
// threads and take much memory before main, so the drts command does not link it.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "solver/wire.h"

namespace drts::tool {

// The solver's path in this installation.
std::string installed_solver();

// Minimizes the sum of each column's value times its price.
class LinearProgram {
 public:
  // Returns its index.
  size_t add_column(const solver::Column& column);
  solver::Column& column(size_t index) { return columns_[index]; }

  // Each column may be named once.
  void add_row(double least, double most, std::span<const solver::Entry> entries);

  // The value of each column, or nothing if there is no solution. Throws Error if the solver fails,
  // and Interrupted.
  std::optional<std::vector<double>> solve(const std::string& solver_path) const;

 private:
  std::vector<solver::Column> columns_;
  std::vector<solver::Row> rows_;
  std::vector<solver::Entry> entries_;
};

}  // namespace drts::tool
