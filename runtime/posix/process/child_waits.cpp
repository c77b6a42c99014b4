// Waiting for children.
#include <sys/resource.h>
#include <sys/wait.h>

#include "io/outside.h"
#include "io/timeline.h"
#include "io/waiters.h"
#include "platform/real_function.h"
#include "posix/files/own_files.h"
#include "posix/process/children.h"
#include "realtime/family.h"

namespace drts::posix {
namespace {

// The first of the children that has something to report. 0 if none has, and -1 if there is none.
pid_t peek(const WaitSet& wait_set) {
  const WaitSet::Children any = wait_set.children.value_or(WaitSet::Children{});
  siginfo_t info{};
  return DRTS_REAL(waitid)(any.type, any.id, &info, any.options | WNOHANG | WNOWAIT) == 0
             ? info.si_pid
             : -1;
}

// Returns false if a signal handler has ended the wait.
bool wait_until(const Call& call, const WaitSet& wait_set, VirtualTime until, bool is_interruptible,
                bool ends_when_alone) {
  while (!(ends_when_alone && host::outside::can_wait_unseen()) &&
         call.wait(&wait_set, "child", until)) {
    if (is_interruptible && call.interruption() == Call::Interruption::kFails) {
      return false;
    }
  }
  return true;
}

// Most children end soon. So the task first waits a fixed time, in which the others go on, and only
// then asks. Returns whether it can have its answer now, as it would in any other run.
bool await_usual_end(const Call& call, const WaitSet& wait_set, bool is_interruptible) {
  constexpr VirtualTime kUsual{50 * kNsPerMs};
  if (host::has_recording()) {
    return false;
  }
  if (peek(wait_set) < 0) {
    return true;
  }
  if (!wait_until(call, wait_set, call.now() + kUsual, is_interruptible, true)) {
    return false;
  }
  // On the virtual clock nothing can be late, so the task may also wait a while in real time.
  const RealTime real_limit{host::options.clock.is_virtual ? kNsPerSecond : 0};
  const bool is_alone = host::outside::can_wait_unseen();
  const RealTime began = platform::monotonic_now();
  const VirtualTime paced_then = std::max(call.now(), host::family::paced_now());
  const bool has_ended =
      host::outside::wait_unseen(wait_set, is_alone ? RealTime::infinite() : real_limit);
  if (is_alone && !host::family::has_read_clock) {
    return has_ended;
  }

  // The wait must seem to last as long as the child did. A fork's own clock tells that, the same in
  // every run. For any other child there is only real time.
  const std::optional<VirtualTime> end =
      has_ended ? host::family::end_of(peek(wait_set)) : std::nullopt;
  if (!end && has_ended && !is_alone) {
    return true;
  }
  const VirtualTime until =
      end.value_or(paced_then + VirtualTime{(platform::monotonic_now() - began).value});
  if (!host::options.clock.is_virtual && is_alone) {
    platform::set_real_now(std::max(platform::real_now(), host::real_time_of(until)));
  }
  return (until <= call.now() || wait_until(call, wait_set, until, is_interruptible, false)) && end;
}

// Calls attempt(input), which gives an id or -errno, until that is not 0, and waits in between.
template <typename Attempt>
long retry(const Call& call, const WaitSet::Children& children, bool is_interruptible,
           Attempt attempt) {
  const WaitSet wait_set{.children = children, .reach = WaitSet::Reach::kOutside};
  const bool blocks = (children.options & WNOHANG) == 0;
  for (bool is_usual = blocks && await_usual_end(call, wait_set, is_interruptible);;
       is_usual = false) {
    const long result = attempt(host::Input(call.name()));
    if (result > 0 && (children.options & WNOWAIT) == 0) {
      host::family::forget(static_cast<pid_t>(result));
      note_end_of_child();
    }
    if (result < 0 || (is_usual && result > 0)) {
      return result;
    }
    host::note_input(call.name());
    if (result > 0 || !blocks) {
      return result;
    }
    if (is_interruptible && call.interruption() == Call::Interruption::kFails) {
      return -EINTR;
    }
    // Changed code has no arrivals, and goes on when the recorded run did.
    const host::Source source = host::timeline::source_of(call.name());
    call.wait(
        wait_set, "child",
        host::takes_inputs_only ? host::timeline::next_ready(source) : VirtualTime::infinite());
  }
}

void exchange_usage(const host::Input& input, rusage& usage) {
  std::array<int64_t, 3> kept{platform::to_nanoseconds(to_timespec(usage.ru_utime)),
                              platform::to_nanoseconds(to_timespec(usage.ru_stime)),
                              usage.ru_maxrss};
  input.value(kept);
  usage = {};
  usage.ru_utime = to_timeval(platform::to_timespec(kept[0]));
  usage.ru_stime = to_timeval(platform::to_timespec(kept[1]));
  usage.ru_maxrss = static_cast<long>(kept[2]);
}

pid_t wait_for(const Call& call, pid_t which, int& status, int options, rusage* usage,
               bool is_interruptible) {
  const idtype_t type = which > 0 ? P_PID : which == -1 ? P_ALL : P_PGID;
  const WaitSet::Children children{type, static_cast<id_t>(which < 0 ? -which : which),
                                   options | WEXITED};
  return static_cast<pid_t>(retry(call, children, is_interruptible, [&](const host::Input& input) {
    const long child =
        input.result([&] { return DRTS_REAL(wait4)(which, &status, options | WNOHANG, usage); });
    if (child > 0) {
      input.value(status);
    }
    if (child > 0 && usage != nullptr) {
      host::note_input(call.name());
      exchange_usage(input, *usage);
    }
    return child;
  }));
}

// As waitid. Gives the child's id, 0 if none has anything to report, or -errno.
long wait_for_info(const Call& call, const WaitSet::Children& children, siginfo_t& info) {
  return retry(call, children, true, [&](const host::Input& input) {
    const long found = input.result([&] {
      const int result =
          DRTS_REAL(waitid)(children.type, children.id, &info, children.options | WNOHANG);
      return result == 0 ? info.si_pid : -1;
    });
    if (found > 0) {
      info.si_signo = SIGCHLD;
      info.si_pid = static_cast<pid_t>(found);
      input.value(info.si_code);
      input.value(info.si_uid);
      input.value(info.si_status);
    }
    return found;
  });
}

pid_t intercept(const char* name, pid_t which, int* result, int options, rusage* usage) {
  if (host::running() == nullptr) {
    return DRTS_REAL(wait4)(which, result, options, usage);
  }
  Call call(name, Call::kBlocking);
  int status = 0;
  const pid_t child = wait_for(call, which, status, options, usage, true);
  if (child > 0 && result != nullptr) {
    *result = status;
  }
  return call.finish(child);
}

}  // namespace

int await_child(const Call& call, pid_t child) {
  int status = 0;
  const pid_t result = wait_for(call, child, status, 0, nullptr, false);
  return result < 0 ? result : status;
}

DRTS_INTERCEPTOR pid_t wait(int* status) {
  return intercept(__func__, -1, status, 0, nullptr);
}

DRTS_INTERCEPTOR pid_t waitpid(pid_t which, int* status, int options) {
  return intercept(__func__, which, status, options, nullptr);
}

DRTS_INTERCEPTOR pid_t wait3(int* status, int options, rusage* usage) noexcept {
  return intercept("wait3", -1, status, options, usage);
}

DRTS_INTERCEPTOR pid_t wait4(pid_t which, int* status, int options, rusage* usage) noexcept {
  return intercept("wait4", which, status, options, usage);
}

DRTS_INTERCEPTOR int waitid(idtype_t type, id_t id, siginfo_t* result, int options) {
  if (host::running() == nullptr) {
    return DRTS_REAL(waitid)(type, id, result, options);
  }
  Call call(__func__, Call::kBlocking);
  siginfo_t info{};
  const long child = wait_for_info(call, {type, id, options}, info);
  if (child >= 0 && result != nullptr) {
    *result = info;
  }
  return call.finish(static_cast<int>(std::min(child, 0L)));
}

}  // namespace drts::posix
