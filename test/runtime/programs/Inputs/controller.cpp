// A plugin with a thread of its own, which it starts as it is loaded and joins as it is unloaded.
#include "controller.h"

#include <atomic>
#include <cmath>
#include <thread>

namespace {

std::atomic<double> gain = 0.5;

const std::jthread kTuner([](const std::stop_token& stop) {
  thread_local int steps = 0;
  while (!stop.stop_requested()) {
    gain = 0.5 + 0.1 * std::sin(++steps);
    std::this_thread::sleep_for(std::chrono::microseconds(700));
  }
});

struct Proportional : Controller {
  double update(double error) override { return gain * error; }
};

}  // namespace

extern "C" Controller* make_controller() {
  return new Proportional;
}
