#include "signals/queue.h"

#include <unistd.h>

#include "platform/pool.h"
#include "platform/real_function.h"
#include "signals/actions.h"
#include "signals/deferred.h"

namespace drts::host::signals {
namespace {

// In place of RLIMIT_SIGPENDING, which differs between machines.
constexpr uint32_t kMostPending = 4096;

struct Pending {
  siginfo_t info;
  Thread* target;
  Source* source;
  bool is_fatal;  // Whichever task runs next ends the process.
  Pending* next;

  bool is_for(const Thread& thread) const { return target == nullptr || target == &thread; }
};

constinit platform::Pool<Pending> pool;
constinit Pending* first = nullptr;  // In order of sending.
constinit uint32_t count = 0;
constinit std::array<uint32_t, NSIG> times_queued{};

siginfo_t remove(Pending*& link) {
  Pending& entry = *link;
  link = entry.next;
  --count;
  siginfo_t info = entry.info;
  if (entry.source != nullptr) {
    entry.source->on_taken(*entry.source, info);
  }
  pool.give_back(entry);
  return info;
}

template <typename Predicate>
void remove_if(Predicate goes) {
  for (Pending** link = &first; *link != nullptr;) {
    if (goes(**link)) {
      remove(*link);
    } else {
      link = &(*link)->next;
    }
  }
}

bool awaits(const Thread& thread, int signal) {
  return thread.state == core::Task::State::kBlocked && state_of(thread).awaited.has(signal);
}

// The most urgent task that waits for it. Else main, as in Linux; else the oldest that allows it.
Thread* find_taker(int signal) {
  Thread* waiter = nullptr;
  Thread* willing = nullptr;
  threads.for_each([&](Thread& thread) {
    if (awaits(thread, signal) && (waiter == nullptr || thread.priority > waiter->priority)) {
      waiter = &thread;
    }
    if (!thread.has_ended() && !state_of(thread).blocked.has(signal) &&
        (willing == nullptr || (willing->is_background() && !thread.is_background()))) {
      willing = &thread;
    }
  });
  return waiter != nullptr ? waiter : willing;
}

// Returns false if the signal has no more business in the queue.
bool direct(Pending& entry) {
  const int signal = entry.info.si_signo;
  Thread* const thread = entry.target != nullptr ? entry.target : find_taker(signal);
  if (thread == nullptr) {
    return true;
  }
  if (thread->is_background()) {
    DRTS_REAL(tgkill)(process_id, thread->kernel_id, signal);
    return false;
  }
  if (awaits(*thread, signal)) {
    scheduler.wake_early(*thread);
    return true;
  }
  if (state_of(*thread).blocked.has(signal)) {
    return true;
  }
  const Disposition disposition = disposition_of(signal);
  if (disposition == Disposition::kIgnored) {
    return false;
  }
  if (disposition == Disposition::kFatal) {
    entry.is_fatal = true;
    threads.for_each([](Thread& other) { other.has_interrupt = true; });
  }
  interrupt(*thread);
  return true;
}

Sent enqueue(const siginfo_t& info, Thread* target, Source* source, bool has_room) {
  const bool merges = info.si_signo < SIGRTMIN && info.si_code != SI_TIMER;
  Pending** end = &first;
  for (; *end != nullptr; end = &(*end)->next) {
    if (merges && (*end)->info.si_signo == info.si_signo && (*end)->target == target) {
      return Sent::kDropped;
    }
  }
  if (target != nullptr && target->has_ended()) {
    return Sent::kDropped;
  }
  Pending* const entry = has_room || merges ? pool.make() : nullptr;
  if (entry == nullptr) {
    return Sent::kNoRoom;
  }
  *entry = {info, target, source, false, nullptr};
  if (!direct(*entry)) {
    pool.give_back(*entry);
    return Sent::kDropped;
  }
  *end = entry;
  ++count;
  ++times_queued[info.si_signo];
  return Sent::kQueued;
}

}  // namespace

siginfo_t make_info(int signal, int code, sigval value) {
  siginfo_t info{};
  info.si_signo = signal;
  info.si_code = code;
  if (code != SI_TIMER && code != SI_KERNEL) {
    info.si_pid = shown_process_id();
    info.si_uid = DRTS_REAL(getuid)();
  }
  info.si_value = value;
  return info;
}

Sent send(const siginfo_t& info, Thread* target, Source* source) {
  return enqueue(info, target, source, count < kMostPending || source != nullptr);
}

void send_accepted(const siginfo_t& info, Thread* target) {
  enqueue(info, target, nullptr, true);
}

uint32_t count_queued(SignalSet signals) {
  uint32_t total = 0;
  for (int signal = 1; signal < NSIG; ++signal) {
    total += signals.has(signal) ? times_queued[signal] : 0;
  }
  return total;
}

SignalSet pending(const Thread& thread) {
  SignalSet set;
  for (const Pending* entry = first; entry != nullptr; entry = entry->next) {
    set = entry->is_for(thread) ? set | SignalSet{entry->info.si_signo} : set;
  }
  return set;
}

std::optional<siginfo_t> take(const Thread& thread, SignalSet wanted) {
  const auto rank = [](const Pending& entry) {
    return std::pair(entry.target == nullptr, entry.info.si_signo);
  };
  Pending** best = nullptr;
  for (Pending** link = &first; *link != nullptr; link = &(*link)->next) {
    if ((*link)->is_for(thread) && wanted.has((*link)->info.si_signo) &&
        (best == nullptr || rank(**link) < rank(**best))) {
      best = link;
    }
  }
  return best != nullptr ? std::optional(remove(*best)) : std::nullopt;
}

std::optional<siginfo_t> take_due(const Thread& thread) {
  for (Pending** link = &first; *link != nullptr; link = &(*link)->next) {
    if ((*link)->is_fatal && disposition_of((*link)->info.si_signo) == Disposition::kFatal) {
      return remove(*link);
    }
  }
  for (;;) {
    const std::optional<siginfo_t> info = take(thread, ~state_of(thread).blocked);
    if (!info || disposition_of(info->si_signo) != Disposition::kIgnored) {
      return info;
    }
  }
}

void redirect() {
  remove_if([](Pending& entry) { return !direct(entry); });
}

void forget_task(const Thread& thread) {
  remove_if([&](Pending& entry) {
    return (entry.target == &thread && !thread.is_background()) || !direct(entry);
  });
}

void discard(int signal) {
  remove_if([&](const Pending& entry) { return entry.info.si_signo == signal; });
}

void withdraw(const Source& source, bool keep) {
  remove_if([&](Pending& entry) {
    const bool is_its = entry.source == &source;
    entry.source = is_its ? nullptr : entry.source;
    return is_its && !keep;
  });
}

void Feature::on_fork() {
  forget_deferred();
  first = nullptr;
  count = 0;
}

}  // namespace drts::host::signals
