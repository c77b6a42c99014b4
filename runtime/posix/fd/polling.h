// Waiting for any of several descriptors.
#pragma once

#include "posix/fd/blocking.h"
#include "posix/fd/data_times.h"
#include "posix/fd/preparation.h"
#include "posix/signal/signal_masks.h"

namespace drts::posix {

// Calls ask(input), which gives a count or -errno, until that is not 0, and waits in between.
template <typename Ask>
int poll_until(const Call& call, std::span<pollfd> descriptors, TimeOut time_out,
               const sigset_t* mask, Ask ask) {
  if (!time_out) {
    return -EINVAL;
  }
  return with_mask(call, mask, [&] {
    for (bool in_time = *time_out > call.now() || call.thread().has_interrupt;;) {
      const WaitPlan plan = prepare(call, descriptors);
      if (plan.is_outside()) {
        host::note_input(call.name());
      }
      const auto ready = static_cast<int>(ask(host::Input(call.name(), plan.is_outside())));
      forget_arrival(call);
      if (ready != 0) {
        return ready;
      }
      if (call.interruption() != Call::Interruption::kNone) {
        return -EINTR;
      }
      if (!in_time) {
        return 0;
      }
      in_time = wait_for(call, plan, *time_out);
    }
  });
}

inline TimeOut time_out_after(const Call& call, int milliseconds) {
  return milliseconds < 0 ? kNoTimeOut : call.now() + VirtualTime{milliseconds * kNsPerMs};
}

}  // namespace drts::posix
