// Small fixed-size Eigen with quaternions: an attitude filter and a pointing controller.
#include <Eigen/Geometry>
#include <array>

#include "bench.h"

namespace {

using Eigen::Matrix3f;
using Eigen::Quaternionf;
using Eigen::Vector3f;

constexpr int kSamples = 256;
constexpr float kStep = 0.002F;

struct Filter {
  Quaternionf attitude = Quaternionf::Identity();
  Vector3f bias = Vector3f::Zero();
  Matrix3f covariance = Matrix3f::Identity();

  void predict(const Vector3f& rate) {
    const Vector3f turn = (rate - bias) * kStep;
    const Quaternionf change(1, turn.x() / 2, turn.y() / 2, turn.z() / 2);
    attitude = (attitude * change).normalized();
    const Matrix3f transition = change.normalized().toRotationMatrix().transpose();
    covariance = transition * covariance * transition.transpose() + 1e-4F * Matrix3f::Identity();
  }

  void correct(const Vector3f& measured, const Vector3f& reference) {
    const Vector3f error = measured.normalized().cross(attitude.conjugate() * reference);
    const Matrix3f gain = covariance * (covariance + 0.5F * Matrix3f::Identity()).inverse();
    const Vector3f turn = gain * error;
    attitude = (attitude * Quaternionf(1, turn.x() / 2, turn.y() / 2, turn.z() / 2)).normalized();
    bias -= 0.01F * turn;
    covariance -= gain * covariance;
  }
};

Vector3f torque(const Filter& filter, const Quaternionf& target, const Vector3f& rate) {
  static const Matrix3f inertia = Vector3f(0.02F, 0.03F, 0.05F).asDiagonal();
  const Quaternionf error = target.conjugate() * filter.attitude;
  const Vector3f wanted = (error.w() < 0 ? 4.0F : -4.0F) * error.vec() - 0.8F * rate;
  return (inertia * wanted + rate.cross(inertia * rate)).cwiseMax(-0.1F).cwiseMin(0.1F);
}

}  // namespace

int main(int argc, char** argv) {
  const int repeats = repeat_count(argc, argv, 8000);
  static std::array<std::array<float, 6>, kSamples> samples;
  uint32_t random = input_seed();
  for (auto& sample : samples) {
    for (float& value : sample) {
      value = static_cast<float>(next_real(&random)) / 4;
    }
  }

  Filter filter;
  const Quaternionf target(0.5F, 0.5F, 0.5F, 0.5F);
  uint64_t checksum = 0;
  WHEN_DISTURBED(share_floats(samples[0].data(), kSamples * 6, -0.25F, 0.25F));
  WHEN_DISTURBED(watch(filter.bias.data(), sizeof filter.bias));
  for (int round = 0; round < repeats; round++) {
    Vector3f effort = Vector3f::Zero();
    for (int i = 0; i < BOUND(kSamples / 2, kSamples); i++) {
      const Vector3f rate(samples[i].data());
      const Vector3f noise(samples[i].data() + 3);
      filter.predict(rate);
      filter.correct(Vector3f::UnitZ() + noise, Vector3f::UnitZ());
      filter.correct(Vector3f::UnitX() - noise, Vector3f::UnitX());
      effort += torque(filter, target, rate);
    }
    checksum = mix_real(checksum, effort.sum());
  }
  print_checksum(checksum);
  return 0;
}
