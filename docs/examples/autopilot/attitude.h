// A Kalman filter that estimates roll, pitch and yaw from a simulated, noisy sensor.
#pragma once

#include <atomic>
#include <chrono>
#include <memory>

class AttitudeFilter {
 public:
  AttitudeFilter();
  ~AttitudeFilter();

  // The control task's job.
  void update();

  // In radians. Any task may read it.
  float roll() const { return roll_; }

 private:
  // Keeps Eigen, which is slow to compile, out of this header.
  struct Estimate;

  std::unique_ptr<Estimate> estimate_;
  std::chrono::steady_clock::time_point updated_at_ = std::chrono::steady_clock::now();
  std::atomic<float> roll_ = 0;
};
