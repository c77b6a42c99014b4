#include "attitude.h"

#include <random>

#include <Eigen/Core>
#include <Eigen/LU>

namespace {

using Matrix6 = Eigen::Matrix<float, 6, 6>;
using Vector6 = Eigen::Matrix<float, 6, 1>;

constexpr float kProcessNoise = 1e-4F;
constexpr float kSensorNoise = 1e-2F;

// The aircraft turns steadily about each axis.
Eigen::Vector3f read_sensor(float seconds, std::minstd_rand& random) {
  Eigen::Vector3f angles = Eigen::Vector3f(0.6F, 0.1F, 0.3F) * seconds;
  for (float& angle : angles) {
    angle += static_cast<float>(random() % 201) / 1000 - 0.1F;
  }
  return angles;
}

}  // namespace

struct AttitudeFilter::Estimate {
  Vector6 state = Vector6::Zero();  // The three angles, then their rates.
  Matrix6 covariance = Matrix6::Identity();
  float seconds = 0;
  std::minstd_rand random;
};

AttitudeFilter::AttitudeFilter() : estimate_(std::make_unique<Estimate>()) {}

AttitudeFilter::~AttitudeFilter() = default;

void AttitudeFilter::update() {
  const auto now = std::chrono::steady_clock::now();
  const float step = std::chrono::duration<float>(now - updated_at_).count();
  updated_at_ = now;
  auto& [state, covariance, seconds, random] = *estimate_;
  seconds += step;

  Matrix6 motion = Matrix6::Identity();
  motion.topRightCorner<3, 3>().diagonal().setConstant(step);
  state = motion * state;
  covariance = motion * covariance * motion.transpose() + kProcessNoise * Matrix6::Identity();

  const Eigen::Matrix3f spread =
      covariance.topLeftCorner<3, 3>() + kSensorNoise * Eigen::Matrix3f::Identity();
  const Eigen::Matrix<float, 6, 3> gain = covariance.leftCols<3>() * spread.inverse();
  state += gain * (read_sensor(seconds, random) - state.head<3>());
  covariance -= gain * covariance.topRows<3>();

  roll_ = state[0];
}
