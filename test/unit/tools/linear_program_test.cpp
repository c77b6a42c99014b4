#include "solver/linear_program.h"

#include <gtest/gtest.h>

#include <array>
#include <cfloat>

#include "support/diagnostics.h"

namespace drts::tool {
namespace {

// Each value must be 1 more than the one before.
LinearProgram staircase(size_t steps) {
  LinearProgram program;
  program.add_column({0, DBL_MAX, 1});
  for (size_t i = 1; i <= steps; ++i) {
    program.add_column({0, DBL_MAX, 1});
    program.add_row(1, DBL_MAX, std::array<solver::Entry, 2>{{{i, 1}, {i - 1, -1}}});
  }
  return program;
}

TEST(LinearProgram, SolvesThousandsOfRows) {
  const std::vector<double> values =
      staircase(5000).solve(DRTS_SOLVER).value_or(std::vector<double>());
  ASSERT_EQ(values.size(), 5001U);
  for (size_t i = 0; i < values.size(); ++i) {
    ASSERT_NEAR(values[i], static_cast<double>(i), 1e-3);
  }
}

TEST(LinearProgram, GivesNothingIfTheBoundsContradict) {
  LinearProgram program = staircase(3);
  program.column(3).most = 2;
  EXPECT_FALSE(program.solve(DRTS_SOLVER));
}

TEST(LinearProgram, ThrowsIfTheSolverGivesNoAnswer) {
  EXPECT_THROW(staircase(3).solve("true"), Error);
  EXPECT_THROW(staircase(3).solve("false"), Error);
}

TEST(LinearProgram, ThrowsForAColumnThatDoesNotExist) {
  LinearProgram program = staircase(3);
  program.add_row(0, 1, std::array<solver::Entry, 1>{{{4, 1}}});
  EXPECT_THROW(program.solve(DRTS_SOLVER), Error);
}

}  // namespace
}  // namespace drts::tool
