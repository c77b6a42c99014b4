#include "posix/process/children.h"

#include <sched.h>
#include <unistd.h>

#include <csignal>
#include <cstdarg>

#include "host/repeatability.h"
#include "observers/intervals.h"
#include "platform/cpu.h"
#include "platform/memory_map.h"
#include "platform/real_function.h"
#include "port/linux/threads.h"
#include "posix/files/shared_mappings.h"
#include "posix/process/isolation.h"
#include "posix/process/lifecycle.h"
#include "realtime/family.h"
#include "sandbox/sandbox.h"

namespace drts::posix {
namespace {

// Linux lists a mapping that is shared and anonymous under this name.
bool has_shared_memory() {
  bool found = false;
  platform::for_each_line("/proc/self/maps", [&](std::string_view line) {
    found |= line.ends_with(" /dev/zero (deleted)");
  });
  return found;
}

template <typename Fork>
pid_t fork_with(const char* name, Fork fork) {
  leave_isolation();
  if (const Call call(name); call.is_task()) {
    note_fork();
    if (call.is_scheduled()) {
      host::family::prepare_for_child();
      note_fork_for_mappings();
    }
    if (call.is_scheduled() && has_shared_memory()) {
      host::note_outside_input("fork shares memory with the child, which drts does not see");
    }
  }
  // In a replay too, for the program's fork handlers count ticks. There the child ends at once.
  port::go_home();
  const pid_t child = fork();
  if (child == 0 || host::running() == nullptr) {
    return child;
  }
  const int error = errno;
  const host::Input input(name);
  if (input.replays() && child > 0) {
    DRTS_REAL(waitpid)(child, nullptr, 0);
  } else if (child > 0) {
    host::family::note_child(child);
  }
  errno = error;
  const auto result = static_cast<pid_t>(input.result([&] { return child; }));
  errno = result < 0 ? -result : error;
  return std::max(result, -1);
}

pid_t fork_without_handlers() {
  const pid_t child = DRTS_REAL(_Fork)();
  if (child == 0) {
    continue_in_child();
  }
  return child;
}

struct ClonedChild {
  int (*start)(void*);
  void* argument;
};

int begin_cloned_child(void* given) {
  continue_in_child();
  const auto& child = *static_cast<ClonedChild*>(given);
  return child.start(child.argument);
}

// spawn(&child) gives an error number.
template <typename Spawn>
pid_t spawn_with(const Call& call, Spawn spawn) {
  leave_isolation();
  if (call.is_scheduled()) {
    host::family::prepare_for_child();
  }
  return static_cast<pid_t>(host::Input(call.name(), call.is_scheduled()).result([&] {
    if (sandbox::is_sealed) {
      errno = EPERM;  // A background task of a replay.
      return -1;
    }
    pid_t child = 0;
    port::go_home();  // A child may ask for a signal when its parent thread ends.
    platform::unpin();
    errno = spawn(&child);
    platform::pin_again();
    if (errno == 0 && call.is_scheduled()) {
      host::family::note_child(child);
    }
    return errno == 0 ? child : -1;
  }));
}

template <typename Spawn>
int spawn(const char* name, pid_t* result, bool has_actions, Spawn real) {
  const Call call(name);
  if (call.is_task()) {
    has_actions ? note_fork() : note_spawn();
  }
  const pid_t child = spawn_with(call, real);
  if (child >= 0 && result != nullptr) {
    *result = child;
  }
  return std::max(-child, 0);
}

}  // namespace

pid_t spawn_shell(const Call& call, const char* command, const posix_spawn_file_actions_t* actions,
                  const posix_spawnattr_t* attributes) {
  note_spawn();
  const std::array<const char*, 5> words{"sh", "-c", "--", command, nullptr};
  return spawn_with(call, [&](pid_t* child) {
    return DRTS_REAL(posix_spawn)(child, "/bin/sh", actions, attributes,
                                  const_cast<char* const*>(words.data()), environ);
  });
}

DRTS_INTERCEPTOR pid_t fork() noexcept {
  return fork_with(__func__, [] { return DRTS_REAL(fork)(); });
}

DRTS_INTERCEPTOR pid_t _Fork() noexcept {
  return fork_with("fork", fork_without_handlers);
}

// A child that shared the parent's memory would change the parent's schedule with each call.
DRTS_INTERCEPTOR pid_t vfork() noexcept {
  return fork_with(__func__, fork_without_handlers);
}

DRTS_INTERCEPTOR int clone(int (*start)(void*), void* stack, int flags, void* argument,
                           ...) noexcept {
  va_list rest;
  va_start(rest, argument);
  auto* const parent_id = va_arg(rest, pid_t*);
  auto* const tls = va_arg(rest, void*);
  auto* const child_id = va_arg(rest, pid_t*);
  va_end(rest);
  const auto real = [&](int (*function)(void*), void* data) {
    return DRTS_REAL(clone)(function, stack, flags, data, parent_id, tls, child_id);
  };
  constexpr int kUnlikeFork = CLONE_FILES | CLONE_PARENT | CLONE_SETTLS | CLONE_VM;
  if (start != nullptr && (flags & (kUnlikeFork | CSIGNAL)) == SIGCHLD) {
    ClonedChild child{start, argument};
    return fork_with(__func__, [&] { return real(begin_cloned_child, &child); });
  }
  leave_isolation();
  // The child may still write to a pipe that a task waits for.
  if (const Call call(__func__); call.is_task()) {
    note_fork();
    host::note_outside_input("clone starts a thread or a process outside the schedule");
  }
  host::note_uncounted_time();
  return real(start, argument);
}

DRTS_INTERCEPTOR int posix_spawn(pid_t* result, const char* path,
                                 const posix_spawn_file_actions_t* actions,
                                 const posix_spawnattr_t* attributes, char* const* words,
                                 char* const* environment) {
  return spawn(__func__, result, actions != nullptr, [&](pid_t* child) {
    return DRTS_REAL(posix_spawn)(child, path, actions, attributes, words, environment);
  });
}

DRTS_INTERCEPTOR int posix_spawnp(pid_t* result, const char* file,
                                  const posix_spawn_file_actions_t* actions,
                                  const posix_spawnattr_t* attributes, char* const* words,
                                  char* const* environment) {
  return spawn(__func__, result, actions != nullptr, [&](pid_t* child) {
    return DRTS_REAL(posix_spawnp)(child, file, actions, attributes, words, environment);
  });
}

}  // namespace drts::posix
