#include "posix/process/by_id.h"

#include <sys/resource.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "host/repeatability.h"
#include "platform/placement.h"
#include "platform/real_function.h"
#include "port/linux/threads.h"
#include "posix/process/kernel_thread.h"
#include "posix/quick_call.h"

namespace drts::posix {
namespace {

constexpr int kIoPriorityOfProcess = 1;

// The ways to make such a call, which calls_by_id.inc names. A `size_t id` is the position of the
// id among the arguments.
class CallById : RawCall {
 public:
  CallById(const char* name, const RawCall& call) : RawCall(call), name_(name) {}

  long on(size_t id, const Effect& effect) { return make_real(id) ? pass_on() : input(effect); }

  long input(const Effect& effect) const {
    return outside_call(name_, keeps_outside_calls(), effect,
                        [&] { return static_cast<int>(pass_on()); });
  }

  // The first argument says whether the id is a process's, a group's or a user's.
  long on_kind(int process, const Effect& effect) {
    return number(0) == process ? on(1, effect) : input(effect);
  }

  // A thread that changes gets a kernel thread to itself. See port/linux/context.h.
  long set_priority(int process) {
    before_new_attributes();
    if (number(0) != process || !make_real(1)) {
      return input(kChanges);
    }
    if (host::running() != nullptr) {
      const FreeCall call(nullptr);
      host::threads.for_each([&](const Thread& thread) {
        if (!thread.has_ended() && thread.kernel_id == number(1)) {
          port::note_new_attributes(*thread.context);
        }
      });
    }
    return pass_on();
  }

  long on_limit(size_t size) {
    if (number(1) == RLIMIT_AS && pointer(2) != nullptr) {
      platform::remove_fence();
    }
    return on(0, {pointer(2) != nullptr, pointer(3), size});
  }

  long on_thread_of_process() { return make_real(0) && make_real(1) ? pass_on() : input(kChanges); }

  // Even the program's own group and session have other members, and other ids in a replay.
  long on_group(const Effect& effect) {
    return !keeps_outside_calls() && make_real(0) && (!effect.changes || make_real(1))
               ? pass_on()
               : input(effect);
  }

  long open_process() {
    return make_real(0) ? pass_on() : outside_descriptor(name_, keeps_outside_calls(), [&] {
      return static_cast<int>(pass_on());
    });
  }

  // For a call that gives more than a recording can keep.
  long look_into(size_t id) { return make_real(id) ? pass_on() : look_into_other(); }
  long look_into_other() const {
    host::note_outside_input(
        Text<127>(name_).append(" looks into another process, which no recording keeps").c_str());
    return sandbox::is_sealed ? with_errno(-EPERM) : pass_on();
  }

 private:
  // Returns false if the id is another process's.
  bool make_real(size_t id) {
    const std::optional<pid_t> own = own_id(name_, number(id));
    set_number(id, own.value_or(number(id)));
    return own.has_value();
  }

  const char* name_;
};

}  // namespace

std::optional<pid_t> own_id(const char* call, pid_t id) {
  if (id == 0 || id == host::shown_process_id()) {
    return id == 0 ? 0 : DRTS_REAL(getpid)();
  }
  if (host::running() == nullptr) {
    const int saved_errno = errno;
    const bool is_own = DRTS_REAL(tgkill)(DRTS_REAL(getpid)(), id, 0) == 0;
    errno = saved_errno;
    return is_own ? std::optional(id) : std::nullopt;
  }
  // A real id may have come from /proc, or may by chance be the recorded one of another process.
  const bool was_other = host::is_replaying() && host::Input(call).is_next();
  const FreeCall lock(nullptr);
  const Thread* const thread = host::threads.find_by_kernel_id(id);
  return thread != nullptr && (thread->shown_id == id || !was_other)
             ? std::optional(thread->kernel_id)
             : std::nullopt;
}

#define DRTS_LIBC(name, how)                         \
  DRTS_RAW_INTERCEPTOR(name) {                       \
    return CallById(#name, DRTS_RAW_CALL(name)).how; \
  }
#define DRTS_KERNEL(name, how)
#include "posix/process/calls_by_id.inc"

DRTS_INTERCEPTOR_AS(long, ptrace, long request, long id, long address, long data) {
  before_new_attributes(false);
  // PTRACE_TRACEME, which is 0, ignores the id.
  const long target = static_cast<int>(request) != 0 ? id : 0;
  const RawCall call(DRTS_REAL_AS(AnyFunction, "ptrace"), {request, target, address, data});
  return CallById("ptrace", call).look_into(1);
}

// The system call's result is never negative, and so cannot be taken for an error.
DRTS_INTERCEPTOR_AS(int, getpriority, int which, int id) {
  constexpr int kBias = 20;
  const long result = CallById("getpriority", RawCall(long{SYS_getpriority}, {which, id}))
                          .on_kind(PRIO_PROCESS, kAsks);
  return result < 0 ? -1 : kBias - static_cast<int>(result);
}

DRTS_INTERCEPTOR pid_t getpgrp() noexcept {
  return outside_call("getpgid", keeps_outside_calls(), kAsks, DRTS_REAL(getpgrp));
}

DRTS_INTERCEPTOR pid_t setsid() noexcept {
  return outside_call(__func__, keeps_outside_calls(), kAsks, DRTS_REAL(setsid));
}

std::optional<long> system_call_by_id(long number, const Words& arguments) {
  switch (number) {
#define DRTS_LIBC(name, how)
#define DRTS_KERNEL(name, how) \
  case SYS_##name:             \
    return CallById(#name, RawCall(number, arguments)).how;
#include "posix/process/calls_by_id.inc"
    default:
      return std::nullopt;
  }
}

}  // namespace drts::posix
