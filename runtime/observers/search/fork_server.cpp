#include "observers/search/fork_server.h"

#include <fcntl.h>
#include <sched.h>
#include <sys/auxv.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <sys/wait.h>

#include <bit>
#include <csignal>
#include <cstdlib>

#include "core/mix.h"
#include "host/ending.h"
#include "platform/cpu.h"
#include "platform/environment.h"
#include "platform/own_descriptor.h"
#include "platform/real_function.h"
#include "platform/system_call.h"

namespace drts::host {
namespace {

namespace explore = abi::explore;

constinit explore::Exchange* exchange = nullptr;
constinit explore::Observation* observation = nullptr;
constinit int spare_socket = -1;
constinit pid_t snapshot = 0;  // In the first server, while that child lives.

// The gap between the heap and the libraries is wide, and the kernel fills it from its ends.
void* map_far_away(size_t bytes, int flags, int fd, off_t offset) {
  constexpr auto kRoomForHeap = static_cast<uintptr_t>(sizeof(void*) == 8 ? 1ULL << 37 : 1 << 29);
  constexpr uintptr_t kAlignment = uintptr_t{1} << 21;
  static constinit uintptr_t next = 0;
  if (next == 0) {
    next = reinterpret_cast<uintptr_t>(sbrk(0)) + kRoomForHeap;
  }
  next = (next / kAlignment + 1) * kAlignment;
  void* const pages = mmap(std::bit_cast<void*>(std::exchange(next, next + bytes)), bytes,
                           PROT_READ | PROT_WRITE, flags, fd, offset);
  if (pages == MAP_FAILED) {
    refuse("cannot map the memory that drts explore needs: %s", describe_errno(errno));
  }
  return pages;
}

using platform::system_call;

// The runtime's own read and write are for a program that has started.
template <typename T>
void transfer(long call, int socket, T message) {
  long count = 0;
  do {
    count = system_call(call, socket, &message, sizeof message);
  } while (count == -EINTR);
  if (count != sizeof message) {
    system_call(SYS_exit_group, EXIT_FAILURE);  // The tool has finished.
  }
}

// Takes it, and the separator after it, off the text.
std::optional<int64_t> take_number(std::string_view& text, char separator) {
  const size_t end = std::min(text.find(separator), text.size());
  return parse_integer(slice(std::exchange(text, slice(text, end + 1)), 0, end), 0, INT_MAX);
}

// Also ends what the run has left behind, while its id is still its own. It uses nothing of libc's,
// since the run may have borrowed that memory.
int32_t await_run(pid_t run, explore::Report& report) {
  siginfo_t info;  // NOLINT(*-member-init)
  while (system_call(SYS_waitid, P_PID, run, &info, WEXITED | WNOWAIT | __WALL, 0) == -EINTR) {
  }
  system_call(SYS_kill, -run, SIGKILL);
  int status = 0;
  // The kernel's rusage, whatever the size of libc's time_t.
  constexpr size_t kPeakMemory = 4;
  std::array<long, 18> usage;  // NOLINT(*-member-init)
  system_call(SYS_wait4, run, &status, __WALL, usage.data());
  report.peak_kib = usage[kPeakMemory];
  return status;
}

// Reaps the children that have ended, and returns whether any is left.
bool reap_children() {
  pid_t reaped = 0;
  do {
    reaped = DRTS_REAL(waitpid)(-1, nullptr, WNOHANG | __WALL);
    snapshot = reaped == snapshot ? 0 : snapshot;
  } while (reaped > 0);
  return reaped == 0;
}

// Makes the server the parent of each process that a run leaves behind. It refuses if a script has
// left the server children of its own, since the runs may need those.
bool adopt_orphans() {
  siginfo_t info{};
  return DRTS_REAL(waitid)(P_ALL, 0, &info, WEXITED | WNOHANG | WNOWAIT | __WALL) != 0 &&
         DRTS_REAL(prctl)(PR_SET_CHILD_SUBREAPER, 1) == 0;
}

std::optional<int64_t> first_orphan() {
  const long file =
      DRTS_REAL(syscall)(SYS_openat, AT_FDCWD, "/proc/thread-self/children", O_RDONLY);
  std::array<char, 32> ids{};
  DRTS_REAL(syscall)(SYS_read, file, ids.data(), ids.size() - 1);
  DRTS_REAL(syscall)(SYS_close, file);
  std::string_view text = ids.data();
  const std::optional<int64_t> first = take_number(text, ' ');
  return first != snapshot ? first : take_number(text, ' ');
}

// A daemon has left its run's group, and would disturb the next run. Whatever this cannot end, the
// tool ends when the search is over.
void kill_orphans() {
  while (reap_children()) {
    const auto orphan = static_cast<pid_t>(first_orphan().value_or(0));
    if (orphan == 0 || DRTS_REAL(kill)(orphan, SIGKILL) != 0) {
      return;
    }
    DRTS_REAL(waitpid)(orphan, nullptr, __WALL);
  }
}

// Linux would start a run on another CPU, with cold caches and a slow wake-up each way. Between
// runs it is free to move the server.
class OnThisCpu {
 public:
  OnThisCpu() {
    cpu_set_t here;
    CPU_ZERO(&here);
    CPU_SET(std::max(DRTS_REAL(sched_getcpu)(), 0), &here);
    is_pinned_ = DRTS_REAL(sched_getaffinity)(0, sizeof allowed_, &allowed_) == 0 &&
                 DRTS_REAL(sched_setaffinity)(0, sizeof here, &here) == 0;
  }
  OnThisCpu(const OnThisCpu&) = delete;
  OnThisCpu& operator=(const OnThisCpu&) = delete;
  ~OnThisCpu() {
    if (is_pinned_) {
      DRTS_REAL(sched_setaffinity)(0, sizeof allowed_, &allowed_);
    }
  }

 private:
  cpu_set_t allowed_{};
  bool is_pinned_ = false;
};

// In a group of its own, the run can signal no process of the search.
void enter_run() {
  DRTS_REAL(setpgid)(0, 0);
  DRTS_REAL(prctl)(PR_SET_PDEATHSIG, SIGKILL);
  exchange->report.process = static_cast<int32_t>(DRTS_REAL(syscall)(SYS_getpid));
}

ServedRun served_run() {
  return {exchange, exchange->request.observes != 0 ? observation : nullptr};
}

}  // namespace

ServedRun serve_runs(char** environment) {
  const char* const variable = platform::find_variable(environment, explore::kVariable);
  std::string_view value = variable != nullptr ? variable : "";
  platform::remove_variable(environment, explore::kVariable);  // Or children would serve too.
  if (value.empty() || getauxval(AT_SECURE) != 0) {
    return {};
  }
  std::array<int, 3> descriptors{};
  for (int& fd : descriptors) {
    fd = static_cast<int>(take_number(value, ',').value_or(-1));
  }
  const auto [socket, memory, spare] = descriptors;
  if (socket < 0 || memory < 0) {
    refuse("only drts explore may set %s", explore::kVariable);
  }
  spare_socket = spare;
  exchange = static_cast<explore::Exchange*>(
      map_far_away(sizeof(explore::Exchange), MAP_SHARED, memory, 0));
  exchange->layout = 0;
  for (const void* place : std::initializer_list<const void*>{sbrk(0), &exchange, &errno}) {
    exchange->layout = core::mix(exchange->layout, reinterpret_cast<uintptr_t>(place));
  }
  exchange->server = static_cast<int32_t>(DRTS_REAL(syscall)(SYS_getpid));
  DRTS_REAL(prctl)(PR_SET_PDEATHSIG, SIGKILL);
  if (rlimit cores{}; getrlimit(RLIMIT_CORE, &cores) == 0) {
    cores.rlim_cur = 0;
    setrlimit(RLIMIT_CORE, &cores);
  }
  // If a script has left SIGCHLD ignored, Linux would throw away the status of each run.
  const struct sigaction by_default{};
  struct sigaction inherited{};
  DRTS_REAL(sigaction)(SIGCHLD, &by_default, &inherited);
  const bool adopts_orphans = adopt_orphans();
  transfer(SYS_write, socket, explore::kVersion);
  for (;;) {
    transfer(SYS_read, socket, char{});
    const bool is_for_snapshot = exchange->request.is_for_snapshot != 0;
    const OnThisCpu on_this_cpu;
    const pid_t run = DRTS_REAL(fork)();
    if (run == 0) {
      break;
    }
    if (run < 0) {
      refuse("cannot start a run: %s", describe_errno(errno));
    }
    if (is_for_snapshot) {
      snapshot = run;
      platform::close_kept(spare_socket);
      continue;
    }
    const int32_t status = await_run(run, exchange->report);
    if (adopts_orphans) {
      kill_orphans();
    }
    transfer(SYS_write, socket, status);
  }

  DRTS_REAL(sigaction)(SIGCHLD, &inherited, nullptr);
  enter_run();
  const explore::Request& request = exchange->request;
  if (request.observes != 0 || request.is_for_snapshot != 0) {
    observation = static_cast<explore::Observation*>(map_far_away(
        sizeof(explore::Observation), MAP_SHARED, memory, explore::kObservationOffset));
  }
  if (request.is_for_snapshot != 0) {
    spare_socket = platform::keep_descriptor(spare_socket);
  } else {
    platform::close_kept(spare_socket);
  }
  DRTS_REAL(close)(socket);
  DRTS_REAL(close)(memory);
  return served_run();
}

void announce_snapshot() {
  platform::unpin();
  transfer(SYS_write, spare_socket, explore::kVersion);
}

void serve_from_snapshot(pid_t (*start_run)(), bool (*clean_up)()) {
  const int socket = spare_socket;
  explore::Report& report = exchange->report;
  for (;;) {
    transfer(SYS_read, socket, char{});
    platform::pin_to_cpu(std::nullopt);
    const pid_t run = start_run();
    if (run < 0) {
      system_call(SYS_exit_group, EXIT_FAILURE);
    }
    transfer(SYS_write, socket, await_run(run, report));
    if (!clean_up()) {
      return;
    }
    platform::unpin();
  }
}

ServedRun enter_run_from_snapshot() {
  platform::close_kept(spare_socket);
  enter_run();
  return served_run();
}

bool is_shared_with_search(uintptr_t mapping) {
  return mapping == reinterpret_cast<uintptr_t>(exchange) ||
         mapping == reinterpret_cast<uintptr_t>(observation);
}

void* map_private_memory(size_t bytes) {
  return map_far_away(bytes, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
}

}  // namespace drts::host
