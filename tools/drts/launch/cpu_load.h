#pragma once

#include <thread>
#include <vector>

namespace drts::tool {

// How many CPUs this process may use, which in a container may be far fewer than the machine has.
int usable_cpus();

// Keeps all of those busy, for as long as it exists. The load is threads, not processes, so that it
// cannot outlive this process.
class CpuLoad {
 public:
  CpuLoad();

 private:
  std::vector<std::jthread> threads_;
};

}  // namespace drts::tool
