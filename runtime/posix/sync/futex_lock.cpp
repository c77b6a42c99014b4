#include "posix/sync/futex_lock.h"

#include <linux/futex.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "background/tasks.h"
#include "host/deadlock.h"
#include "platform/real_function.h"
#include "port/linux/threads.h"
#include "posix/sync/retry.h"

namespace drts::posix {
namespace {

using core::System;
using platform::FutexWord;

constexpr const char* kKind = "futex";

// The core's mutex that stands for a word, for as long as a task waits for that.
struct ContendedWord {
  FutexWord* word;
  core::Mutex mutex;
};
constinit std::array<ContendedWord, 256> contended_words{};

// For a null word, it gives a free entry.
ContendedWord* find_contended(const FutexWord* word) {
  auto* const found = std::ranges::find(contended_words, word, &ContendedWord::word);
  return found != contended_words.end() ? found : nullptr;
}

void forget_if_uncontended(ContendedWord* contended) {
  if (contended != nullptr && System::unlock_if_uncontended(contended->mutex)) {
    *contended = {};
  }
}

uint32_t id_of(const Thread& thread) {
  return static_cast<uint32_t>(thread.shown_id != 0 ? thread.shown_id : thread.kernel_id);
}

bool is_owner(const Thread& thread, uint32_t value) {
  const auto id = static_cast<pid_t>(value & FUTEX_TID_MASK);
  return id != 0 && (id == thread.shown_id || id == thread.kernel_id);
}

// Returns false if no task waits.
bool hand_over(const Call& call, ContendedWord& contended, uint32_t flags) {
  const bool is_awaited = contended.mutex.waiters != 0;
  if (is_awaited) {
    if (call.is_background()) {
      host::background::note_waking();
    }
    call.scheduler().unlock(contended.mutex);
    *contended.word = id_of(host::thread_of(*contended.mutex.owner)) | flags |
                      (contended.mutex.waiters != 0 ? FUTEX_WAITERS : 0);
  }
  forget_if_uncontended(&contended);
  return is_awaited;
}

// Returns EBUSY if the caller is to look at the word again.
int wait_for_owner(const Call& call, FutexWord& word, Thread& owner, VirtualTime time_out) {
  forget_if_uncontended(find_contended(&word));
  ContendedWord* contended = find_contended(&word);
  if (contended == nullptr) {
    contended = find_contended(nullptr);
    if (contended == nullptr) {
      return ENOMEM;
    }
    contended->word = &word;
    System::try_lock(contended->mutex, owner);
  }
  Thread& thread = call.thread();
  call.scheduler().wait_for_mutex(contended->mutex, core::Protocol::kInherit, time_out, false);
  thread.waits_for = kKind;
  host::check_lock_cycle(thread);
  const bool in_time = call.await(kKind);
  forget_if_uncontended(find_contended(&word));
  if (is_owner(thread, word)) {
    return 0;
  }
  return in_time ? EBUSY : ETIMEDOUT;
}

}  // namespace

int lock_futex(const Call& call, FutexWord& word, std::optional<VirtualTime> time_out) {
  const uint32_t own_id = id_of(call.thread());
  for (;;) {
    uint32_t value = word;
    const uint32_t owner_id = value & FUTEX_TID_MASK;
    if (is_owner(call.thread(), value)) {
      return EDEADLK;
    }
    if (!word.compare_exchange_strong(value, value | (owner_id == 0 ? own_id : FUTEX_WAITERS))) {
      continue;
    }
    if (owner_id == 0) {
      return 0;
    }
    Thread* const owner = host::threads.find_by_kernel_id(static_cast<pid_t>(owner_id));
    if (owner != nullptr && owner->is_background() != call.is_background()) {
      host::background::note_sharing();
    } else if (owner == nullptr && is_in_shared_mapping(&word)) {
      note_shared_object();
    } else if (owner == nullptr) {
      return ESRCH;
    }
    if (!time_out) {
      return EAGAIN;
    }
    if (owner == nullptr || call.is_background()) {
      if (!wait_or_look_again(call, &word, kKind, true, *time_out)) {
        return ETIMEDOUT;
      }
    } else if (const int error = wait_for_owner(call, word, *owner, *time_out); error != EBUSY) {
      return error;
    }
  }
}

int unlock_futex(const Call& call, FutexWord& word) {
  if (!is_owner(call.thread(), word)) {
    return EPERM;
  }
  ContendedWord* const contended = find_contended(&word);
  if (contended != nullptr && hand_over(call, *contended, 0)) {
    return 0;
  }
  // Another process may wait in the kernel.
  port::go_home();
  if (!is_in_shared_mapping(&word) || DRTS_REAL(syscall)(SYS_futex, &word, FUTEX_UNLOCK_PI) != 0) {
    word = 0;
  }
  return 0;
}

void abandon_futex_locks(const Call& call) {
  for (ContendedWord& contended : contended_words) {
    if (contended.mutex.owner == &call.thread()) {
      hand_over(call, contended, FUTEX_OWNER_DIED);
    }
  }
}

}  // namespace drts::posix
