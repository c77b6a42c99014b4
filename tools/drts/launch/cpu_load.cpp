#include "launch/cpu_load.h"

#include <sched.h>

namespace drts::tool {
namespace {

void spin(const std::stop_token& stop) {
  while (!stop.stop_requested()) {
  }
}

}  // namespace

int usable_cpus() {
  cpu_set_t cpus;
  return sched_getaffinity(0, sizeof cpus, &cpus) == 0
             ? CPU_COUNT(&cpus)
             : static_cast<int>(std::thread::hardware_concurrency());
}

CpuLoad::CpuLoad() {
  for (int i = usable_cpus(); i > 0; --i) {
    threads_.emplace_back(spin);
  }
}

}  // namespace drts::tool
