#include "observers/sampling.h"

#include "host/state.h"
#include "host/user_line.h"
#include "platform/real_time.h"

namespace drts::host::sampling {

void schedule(const exec::Task& task) {
  if (options.sample.value != 0) {
    const auto interval = static_cast<int64_t>(
        std::min<uint64_t>(options.sample.value, static_cast<uint64_t>(abi::kMaxBudget)));
    const int64_t next_multiple = (task.stats.ticks.value / interval + 1) * interval;
    exec::part_of<State>(task).stop_at = {next_multiple - 1};
  }
}

void take(const exec::Task& task, const exec::Entry& entry) {
  tracer.write(trace::Sample{
      .task = task.id,
      .access = entry.address != nullptr ? task.site->access() : abi::Access::kNone,
      .ticks = task.stats.ticks.value,
      .virtual_ns = scheduler.now().value,
      .real_ns = platform::real_now().value,
      .site = tracer.introduce(task.site),
      .address = reinterpret_cast<uintptr_t>(entry.address),
      .size = entry.size,
      .caller = tracer.introduce(substitute_site(thread_of(task))),
  });
  schedule(task);
}

}  // namespace drts::host::sampling
