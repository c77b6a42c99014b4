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

#include "host/ending.h"
#include "platform/environment.h"
#include "platform/real_function.h"

namespace drts::host {
namespace {

namespace explore = abi::explore;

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

// The runtime's own read and write are for a program that has started.
template <typename T>
void transfer(long call, int socket, T message) {
  long count = 0;
  do {
    count = DRTS_REAL(syscall)(call, socket, &message, sizeof message);
  } while (count < 0 && errno == EINTR);
  if (count != sizeof message) {
    DRTS_REAL(syscall)(SYS_exit_group, EXIT_SUCCESS);  // The tool has finished.
  }
}

// Also ends what the run has left behind, while its id is still its own.
int32_t await_run(pid_t run) {
  siginfo_t info{};
  while (DRTS_REAL(waitid)(P_PID, run, &info, WEXITED | WNOWAIT) != 0 && errno == EINTR) {
  }
  DRTS_REAL(kill)(-run, SIGKILL);
  int status = 0;
  DRTS_REAL(waitpid)(run, &status, 0);
  return status;
}

// Reaps the children that have ended, and returns whether any is left.
bool reap_children() {
  pid_t reaped = 0;
  do {
    reaped = DRTS_REAL(waitpid)(-1, nullptr, WNOHANG | __WALL);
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

std::optional<int64_t> first_child() {
  const long file =
      DRTS_REAL(syscall)(SYS_openat, AT_FDCWD, "/proc/thread-self/children", O_RDONLY);
  std::array<char, 16> ids{};
  DRTS_REAL(syscall)(SYS_read, file, ids.data(), ids.size() - 1);
  DRTS_REAL(syscall)(SYS_close, file);
  const std::string_view text = ids.data();
  return parse_integer(slice(text, 0, text.find(' ')), 1, INT_MAX);
}

// A daemon has left its run's group, and would disturb the next run. Whatever this cannot end, the
// tool ends when the search is over.
void kill_orphans() {
  while (reap_children()) {
    const auto orphan = static_cast<pid_t>(first_child().value_or(0));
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

}  // namespace

ServedRun serve_runs(char** environment) {
  const char* const variable = platform::find_variable(environment, explore::kVariable);
  const std::string_view value = variable != nullptr ? variable : "";
  platform::remove_variable(environment, explore::kVariable);  // Or children would serve too.
  if (value.empty() || getauxval(AT_SECURE) != 0) {
    return {};
  }
  const size_t comma = std::min(value.find(','), value.size());
  const std::optional<int64_t> first = parse_integer(slice(value, 0, comma), 0, INT_MAX);
  const std::optional<int64_t> second = parse_integer(slice(value, comma + 1), 0, INT_MAX);
  if (!first || !second) {
    refuse("only drts explore may set %s", explore::kVariable);
  }
  const auto socket = static_cast<int>(*first);
  const auto memory = static_cast<int>(*second);

  ServedRun served;
  served.exchange = static_cast<explore::Exchange*>(
      map_far_away(sizeof(explore::Exchange), MAP_SHARED, memory, 0));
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
  for (int32_t reply = explore::kVersion;;) {
    transfer(SYS_write, socket, reply);
    transfer(SYS_read, socket, char{});
    const OnThisCpu on_this_cpu;
    const pid_t run = DRTS_REAL(fork)();
    if (run == 0) {
      break;
    }
    if (run < 0) {
      refuse("cannot start a run: %s", describe_errno(errno));
    }
    reply = await_run(run);
    if (adopts_orphans) {
      kill_orphans();
    }
  }

  DRTS_REAL(sigaction)(SIGCHLD, &inherited, nullptr);
  // In a group of its own, the run can signal no process of the search.
  DRTS_REAL(setpgid)(0, 0);
  DRTS_REAL(prctl)(PR_SET_PDEATHSIG, SIGKILL);
  served.exchange->report.process = static_cast<int32_t>(DRTS_REAL(syscall)(SYS_getpid));
  if (served.exchange->request.observes != 0) {
    served.observation = static_cast<explore::Observation*>(map_far_away(
        sizeof(explore::Observation), MAP_SHARED, memory, explore::kObservationOffset));
  }
  DRTS_REAL(close)(socket);
  DRTS_REAL(close)(memory);
  return served;
}

void* map_private_memory(size_t bytes) {
  return map_far_away(bytes, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
}

}  // namespace drts::host
