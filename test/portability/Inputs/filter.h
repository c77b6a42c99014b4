// A Kalman filter, in a file of its own so that the others need not compile Eigen.
#pragma once

#include <array>
#include <cstdint>

struct Filter {
  std::array<double, 3> state;
  std::array<double, 9> covariance;
  std::array<float, 6> history;
};

void update(Filter& filter, double measurement, int32_t window);
