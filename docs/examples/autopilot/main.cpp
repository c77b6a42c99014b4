// A small autopilot: three periodic threads, and a race over the status of the radio link (see
// link.cpp). The same source builds with clang++ and with drts-clang++.
//
// It flies for a second and prints what its tasks saw. Its exit status is 1 if the link is LOST.
#include <pthread.h>

#include <chrono>
#include <cstdio>
#include <thread>

#include <drts/drts.hpp>

#include "attitude.h"
#include "camera.h"
#include "link.h"

namespace {

using namespace std::chrono_literals;

// Starts a thread that runs `job` once in each period. drts ranks such tasks rate monotonic.
template <typename Job>
std::thread start_task(const char* name, std::chrono::milliseconds period,
                       std::chrono::milliseconds duration, Job job) {
  return std::thread([=] {
    pthread_setname_np(pthread_self(), name);
    drts::set_period(period);
    for (auto jobs = duration / period; jobs > 0; --jobs) {
      job();
      drts::wait_next_period();
    }
  });
}

}  // namespace

int main() {
  Link link;
  AttitudeFilter attitude;
  Camera camera;

  constexpr auto kFlight = 1000ms;
  std::thread control_task = start_task("control", 2ms, kFlight, [&] { attitude.update(); });
  std::thread radio_task = start_task("radio", 19ms, kFlight, [&] { link.receive_frame(); });
  std::thread camera_task = start_task("camera", 20ms, kFlight, [&] {
    camera.take_picture(attitude);
    link.supervise();
  });
  control_task.join();
  radio_task.join();
  camera_task.join();
  link.receive_frame();  // However late the camera was, a frame has the last word on the link.

  if (link.status() == Link::Status::kOk) {
    std::printf("link OK");
  } else {
    std::printf("link LOST since %.3f ms", link.lost_since().count());
  }
  std::printf(", %d good frames, %d torn rows, pictures %08x\n", link.good_frames(),
              camera.torn_rows(), camera.checksum());
  return link.status() == Link::Status::kOk ? 0 : 1;
}
