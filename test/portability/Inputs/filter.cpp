#include "filter.h"

// Otherwise Eigen takes another path on each CPU.
#define EIGEN_DONT_VECTORIZE
#define EIGEN_NO_CPUID
#include <Eigen/Core>

void update(Filter& filter, double measurement, int32_t window) {
  Eigen::Map<Eigen::Vector3d> state(filter.state.data());
  Eigen::Map<Eigen::Matrix3d> covariance(filter.covariance.data());
  Eigen::Matrix3d motion;
  motion << 0.9, 0.1, 0, 0, 0.8, 0.1, 0, 0, 0.7;

  state = motion * state;
  covariance = motion * covariance * motion.transpose() + Eigen::Matrix3d::Identity();
  const Eigen::Vector3d gain = covariance.col(0) / (covariance(0, 0) + 1);
  state += gain * (measurement - state.x());
  covariance -= gain * covariance.row(0);

  Eigen::Map<Eigen::VectorXf> history(filter.history.data(), window);
  const Eigen::VectorXf decayed = history * 0.25F;
  history = decayed.array() + static_cast<float>(state.norm()) + decayed.maxCoeff();
}
