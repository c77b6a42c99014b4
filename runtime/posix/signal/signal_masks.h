// Signal masks. The kernel holds them, and drts keeps a copy to choose a task for each signal.
#pragma once

#include "posix/call.h"

namespace drts::posix {

// pthread_sigmask. Signals that it lets through are due at the call's next wait, or at its end.
int change_mask(const Call& call, int how, const sigset_t* set, sigset_t* old);

// libc is about to give the calling thread this mask. It costs no ticks, and needs no Call.
void note_coming_mask(const sigset_t& set);

// Returns work(), which runs under another mask unless that is null.
template <typename Work>
auto with_mask(const Call& call, const sigset_t* mask, Work work) {
  if (mask == nullptr) {
    return work();
  }
  sigset_t before{};
  change_mask(call, SIG_SETMASK, mask, &before);
  const auto result = work();
  change_mask(call, SIG_SETMASK, &before, nullptr);
  return result;
}

}  // namespace drts::posix
