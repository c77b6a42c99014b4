#include "host/sampling.h"

#include "host/state.h"
#include "platform/real_time.h"

namespace drts::host {

void schedule_sample(Thread& thread) {
  if (options.sample.value != 0) {
    const auto interval = static_cast<int64_t>(
        std::min<uint64_t>(options.sample.value, static_cast<uint64_t>(abi::kMaxBudget)));
    const int64_t next_multiple = (thread.stats.ticks.value / interval + 1) * interval;
    scheduler.set_stop(thread, {next_multiple - 1});
  }
}

void take_sample(Thread& thread, const PendingAccess& access) {
  tracer.write(trace::Sample{
      .task = thread.id,
      .access = access.address != nullptr ? thread.site->access() : abi::Access::kNone,
      .ticks = thread.stats.ticks.value,
      .virtual_ns = scheduler.now().value,
      .real_ns = platform::real_now().value,
      .site = tracer.introduce(thread.site),
      .address = reinterpret_cast<uintptr_t>(access.address),
      .size = access.size,
  });
  schedule_sample(thread);
}

}  // namespace drts::host
