#pragma once

#include <thread>
#include <vector>

namespace drts::tool {

// Keeps every CPU that this process may use busy, for as long as it exists. The load is threads,
// not processes, so that it cannot outlive this process.
class CpuLoad {
 public:
  CpuLoad();

 private:
  std::vector<std::jthread> threads_;
};

}  // namespace drts::tool
