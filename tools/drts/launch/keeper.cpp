#include "launch/keeper.h"

#include <poll.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <bit>
#include <cerrno>
#include <csignal>
#include <fstream>
#include <set>
#include <sstream>

#include "drts/format/units.h"
#include "launch/descendants.h"
#include "support/files.h"

namespace drts::tool {
namespace {

// How long processes that outlive the program get to end by themselves. A compressor of its log,
// for example, is about to.
constexpr int kPatienceMs = 500;
// The time from SIGTERM to SIGKILL.
constexpr int kGraceMs = 2000;
constexpr int kStepMs = 10;

// Where the socket is, once all else is closed.
constexpr int kSocket = 0;

// So that `pkill -9 drts`, with or without -f, does not take the guard along with the tool.
void set_title(const std::string& title) {
  prctl(PR_SET_NAME, title.c_str());
  // The bounds of the command line are fields 48 and 49. The second field ends with a bracket.
  std::string line;
  std::getline(std::ifstream("/proc/self/stat"), line);
  std::istringstream fields(line.substr(line.rfind(')') + 1));
  for (int field = 3; field < 48; ++field) {
    fields >> line;
  }
  uintptr_t begin = 0;
  uintptr_t end = 0;
  if (fields >> begin >> end && begin != 0 && begin < end) {
    std::fill_n(std::bit_cast<char*>(begin), end - begin, '\0');
    title.copy(std::bit_cast<char*>(begin), end - begin - 1);
  }
}

// Closes every other descriptor, so that a pipe reaches end of file when the program closes it.
void keep_only(int socket) {
  dup2(socket, kSocket);
  closefrom(kSocket + 1);
}

// Returns the socket's events, which are none if a child has changed or the time is up.
int await_event(short events, int timeout_ms = -1) {
  sigset_t all_but_child;
  sigfillset(&all_but_child);
  sigdelset(&all_but_child, SIGCHLD);
  const timespec timeout{0, timeout_ms * kNsPerMs};
  pollfd socket{kSocket, events, 0};
  ppoll(&socket, 1, timeout_ms < 0 ? nullptr : &timeout, &all_but_child);
  return socket.revents;
}

void send_report(int socket, const KeeperReport& report) {
  send(socket, &report, sizeof report, MSG_NOSIGNAL);
}

// Returns false if the tool wants everything killed first.
bool await_program(KeeperReport& report) {
  for (;;) {
    int status = 0;
    rusage usage{};
    const pid_t reaped = wait4(-1, &status, WNOHANG | __WALL, &usage);
    if (reaped == report.program) {
      report.has_ended = true;
      report.wait_status = status;
      report.kernel_ns = usage.ru_stime.tv_sec * kNsPerSecond + usage.ru_stime.tv_usec * kNsPerUs;
      return true;
    }
    if (reaped <= 0 && await_event(POLLIN) != 0) {
      int signal = 0;
      if (recv(kSocket, &signal, sizeof signal, MSG_WAITALL) != sizeof signal) {
        return false;
      }
      kill(report.program, signal);
    }
  }
}

// Returns how many were asked.
int ask_leftovers_to_end() {
  std::set<pid_t> asked;
  for (int waited_ms = 0; waited_ms < kPatienceMs + kGraceMs && reap_children();
       waited_ms += kStepMs) {
    for (const pid_t child : waited_ms < kPatienceMs ? std::vector<pid_t>() : list_children()) {
      if (asked.insert(child).second) {
        kill(child, SIGTERM);
        kill(child, SIGCONT);
      }
    }
    if (await_event(POLLRDHUP, kStepMs) != 0) {
      break;
    }
  }
  return static_cast<int>(asked.size());
}

[[noreturn]] void become_keeper(int socket, const Spawn& spawn) {
  prctl(PR_SET_CHILD_SUBREAPER, 1);
  set_title("run-keeper");
  KeeperReport report;
  report.start_error = spawn(report.program);
  keep_only(socket);
  send_report(kSocket, report);
  if (report.start_error == 0 && await_program(report)) {
    send_report(kSocket, report);
    report.leftovers = ask_leftovers_to_end();
    send_report(kSocket, report);
  }
  // Kill the program by its id as well, which works without /proc.
  if (report.start_error == 0 && !report.has_ended) {
    kill(report.program, SIGKILL);
  }
  kill_descendants();
  _exit(0);
}

}  // namespace

void become_guard(int socket, const Spawn& spawn) noexcept {
  // Unlike SIG_IGN, which may have been inherited, this keeps a child's status and ends a wait.
  std::signal(SIGCHLD, [](int) {});
  prctl(PR_SET_CHILD_SUBREAPER, 1);
  set_title("run-guard");
  const pid_t keeper = fork();
  if (keeper == 0) {
    become_keeper(socket, spawn);
  }
  if (keeper < 0) {
    send_report(socket, {.start_error = errno});
    _exit(0);
  }
  setsid();
  keep_only(socket);
  while (waitpid(keeper, nullptr, WNOHANG) == 0) {
    if (await_event(POLLRDHUP) != 0) {
      // It may have been stopped with the job.
      kill(keeper, SIGCONT);
      waitpid(keeper, nullptr, 0);
    }
  }
  kill_descendants();
  // A tool that lives only shuts its end down, and closes it once the guard is gone.
  if ((await_event(0, 0) & POLLHUP) != 0) {
    TemporaryFolder::remove_inherited();
  }
  _exit(0);
}

}  // namespace drts::tool
