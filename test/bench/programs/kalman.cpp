// Deeply inlined templates: a six-state Kalman filter on Eigen's fixed-size matrices.
#define EIGEN_NO_CPUID
#include <Eigen/Dense>

#include "bench.h"

namespace {

constexpr double kTimeStep = 0.01;
constexpr int kStepsPerRound = 1000;

// Estimates position and velocity from measurements of position.
class Tracker {
 public:
  Tracker() {
    transition_.topRightCorner<3, 3>().diagonal().setConstant(kTimeStep);
    WHEN_DISTURBED(share_doubles(state_.data(), state_.size(), -1, 1));
    WHEN_DISTURBED(watch(covariance_.data(), sizeof covariance_));
  }

  void predict() {
    state_ = transition_ * state_;
    covariance_ = transition_ * covariance_ * transition_.transpose() + process_noise_;
  }

  void correct(const Eigen::Vector3d& measurement) {
    const Eigen::Matrix3d innovation_covariance =
        observation_ * covariance_ * observation_.transpose() + measurement_noise_;
    const Eigen::Matrix<double, 6, 3> gain =
        covariance_ * observation_.transpose() * innovation_covariance.inverse();
    state_ += gain * (measurement - observation_ * state_);
    covariance_ = (Matrix6::Identity() - gain * observation_) * covariance_;
  }

  double speed() const { return state_.tail<3>().norm(); }

 private:
  using Vector6 = Eigen::Matrix<double, 6, 1>;
  using Matrix6 = Eigen::Matrix<double, 6, 6>;

  Vector6 state_ = Vector6::Zero();
  Matrix6 covariance_ = Matrix6::Identity();
  Matrix6 transition_ = Matrix6::Identity();
  Matrix6 process_noise_ = Matrix6::Identity() * 0.01;
  Eigen::Matrix<double, 3, 6> observation_ = Eigen::Matrix<double, 3, 6>::Identity();
  Eigen::Matrix3d measurement_noise_ = Eigen::Matrix3d::Identity();
};

Eigen::Vector3d random_vector(uint32_t* random) {
  return {next_real(random), next_real(random), next_real(random)};
}

}  // namespace

int main(int argc, char** argv) {
  const int repeats = repeat_count(argc, argv, 850);
  Tracker tracker;
  Eigen::Vector3d position = Eigen::Vector3d::Zero();
  uint32_t random = input_seed();
  uint64_t checksum = 0;
  for (int round = 0; round < repeats; round++) {
    const Eigen::Vector3d velocity = random_vector(&random);
    for (int step = 0; step < BOUND(kStepsPerRound / 2, kStepsPerRound); step++) {
      position += velocity * kTimeStep;
      tracker.predict();
      tracker.correct(position + 0.1 * random_vector(&random));
    }
    checksum = mix_real(checksum, tracker.speed());
  }
  print_checksum(checksum);
}
