// What drts and its solver say to each other. They are built together, so there is no version.
//
// The solver reads Sizes from standard input, and then that many of each of Column, Row and Entry.
// It writes the value of each column, as a double, and exits with 0.
#pragma once

#include <cstdint>

namespace drts::tool::solver {

// The exit status if no values meet the constraints, or the cost has no minimum.
inline constexpr int kExitNoSolution = 3;

struct Sizes {
  uint32_t columns;
  uint32_t rows;
  uint32_t entries;
};

// A variable. A bound of -DBL_MAX or DBL_MAX is none.
struct Column {
  double least;
  double most;
  double price;
};

// Bounds on a sum of variables, each times its factor.
struct Row {
  double least;
  double most;
  uint64_t entries;  // How many are this row's. They follow those of the row before.
};

struct Entry {
  uint64_t column;
  double factor;
};

}  // namespace drts::tool::solver
