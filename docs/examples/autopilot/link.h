// The radio link to the ground. Two tasks share its status without a lock.
#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>

class Link {
 public:
  enum class Status { kOk, kLost };
  using Milliseconds = std::chrono::duration<double, std::milli>;

  // The radio task's job. The ground station is simulated, and never misses a frame.
  void receive_frame();

  // Declares the link lost if no frame came since the last call.
  void supervise();

  Status status() const { return status_; }
  int good_frames() const { return good_frames_; }

  // When the status last became kLost, counted from the start of the flight.
  Milliseconds lost_since() const { return lost_at_ - started_at_; }

 private:
  using Clock = std::chrono::steady_clock;

  // Atomic, so there is no data race for ThreadSanitizer to find. The fault is in their order.
  std::atomic<Status> status_ = Status::kOk;
  std::atomic<bool> searching_ = false;
  std::atomic<int> good_frames_ = 0;

  // The supervisor's own.
  int frames_at_last_check_ = -1;
  uint32_t hop_state_ = 1;
  Clock::time_point started_at_ = Clock::now();
  Clock::time_point lost_at_;
};
