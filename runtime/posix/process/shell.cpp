// system, popen and the closing of its stream. glibc's own would wait for the shell in the kernel.
#include <fcntl.h>
#include <unistd.h>

#include <cstdio>
#include <cstdlib>

#include "platform/real_function.h"
#include "posix/process/children.h"
#include "posix/signal/signal_masks.h"
#include "posix/stdio/stream_lock.h"
#include "signals/actions.h"

namespace drts::posix {
namespace {

using host::SignalSet;

// While any command runs, the terminal's signals are for it and not for the program.
constexpr std::array kForCommand{SIGINT, SIGQUIT};
constinit std::array<struct sigaction, kForCommand.size()> programs_actions{};
constinit uint32_t commands = 0;

// Returns those that the command must not ignore.
SignalSet ignore_terminal() {
  struct sigaction ignore{};
  ignore.sa_handler = SIG_IGN;
  SignalSet by_default;
  for (size_t i = 0; i < kForCommand.size(); ++i) {
    if (commands == 0) {
      host::change_signal_action(kForCommand[i], &ignore, &programs_actions[i]);
    }
    by_default = programs_actions[i].sa_handler != SIG_IGN ? by_default | SignalSet{kForCommand[i]}
                                                           : by_default;
  }
  ++commands;
  return by_default;
}

void heed_terminal() {
  for (size_t i = 0; commands == 1 && i < kForCommand.size(); ++i) {
    host::change_signal_action(kForCommand[i], &programs_actions[i], nullptr);
  }
  --commands;
}

void abandon_command(void* child) {
  kill(*static_cast<pid_t*>(child), SIGKILL);
  const Call call("system");
  await_child(call, *static_cast<pid_t*>(child));
  heed_terminal();
}

int run_command(const char* command) {
  Call call("system", Call::kCancellationPoint);
  const SignalSet mask = host::signals::state_of(call.thread()).blocked;
  const sigset_t for_child = mask.to_sigset();
  const sigset_t by_default = ignore_terminal().to_sigset();
  const sigset_t for_wait = (mask | SignalSet{SIGCHLD}).to_sigset();
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setsigmask(&attributes, &for_child);
  posix_spawnattr_setsigdefault(&attributes, &by_default);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSIGDEF);
  const int status = with_mask(call, &for_wait, [&] {
    constexpr int kNoShell = W_EXITCODE(127, 0);
    pid_t child = spawn_shell(call, command, nullptr, &attributes);
    call.on_cancellation(abandon_command, &child);
    return child > 0 ? await_child(call, child) : kNoShell;
  });
  heed_terminal();
  return call.finish(status);
}

// Gives the program's end of the pipe, or -errno.
int open_command(const Call& call, const char* command, bool reads, bool closes_on_exec) {
  std::array<int, 2> ends{};
  if (DRTS_REAL(pipe2)(ends.data(), O_CLOEXEC) != 0) {
    return -errno;
  }
  const int ours = ends[reads ? 0 : 1];
  const int theirs = ends[reads ? 1 : 0];
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  for (int fd = 0; fd < descriptor_limit(); ++fd) {
    if (notes_of(fd).child != 0) {
      posix_spawn_file_actions_addclose(&actions, fd);
    }
  }
  posix_spawn_file_actions_adddup2(&actions, theirs, reads ? STDOUT_FILENO : STDIN_FILENO);
  const Descriptor descriptor =
      new_outside_descriptor(Descriptor::Kind::kPipe, Source{}.part(command));
  const pid_t child = spawn_shell(call, command, &actions, nullptr);
  posix_spawn_file_actions_destroy(&actions);
  DRTS_REAL(close)(theirs);
  if (child < 0) {
    DRTS_REAL(close)(ours);
    return child;
  }
  DRTS_REAL(fcntl)(ours, F_SETFD, closes_on_exec ? FD_CLOEXEC : 0);
  set_descriptor(ours, descriptor);
  notes_of(ours).child = child;
  return ours;
}

// The command that popen has started for the stream, or 0. A stream in memory has no descriptor.
pid_t command_of(FILE* stream) {
  const int saved_errno = errno;
  const pid_t child = notes_of(fileno_unlocked(stream)).child;
  errno = saved_errno;
  return child;
}

int close_in_libc(FILE* stream) {
  return with_stream("fclose", stream, StreamUse::kAny, [&] { return DRTS_REAL(fclose)(stream); });
}

int await_command(const char* name, pid_t child) {
  if (int status = 0; host::running() == nullptr) {
    return TEMP_FAILURE_RETRY(DRTS_REAL(waitpid)(child, &status, 0)) > 0 ? status : -1;
  }
  Call call(name);
  return call.finish(await_child(call, child));
}

// Gives the command's status, or if that is 0, whether the stream's last data could be written.
int close_command(const char* name, FILE* stream, pid_t child) {
  const int closed = close_in_libc(stream);
  const int error = errno;
  if (const int status = await_command(name, child); status != 0) {
    return status;
  }
  errno = error;
  return closed;
}

}  // namespace

DRTS_INTERCEPTOR int system(const char* command) {
  if (host::running() == nullptr) {
    return DRTS_REAL(system)(command);
  }
  if (command == nullptr) {
    return run_command("exit 0") == 0 ? 1 : 0;
  }
  return run_command(command);
}

DRTS_INTERCEPTOR FILE* popen(const char* command, const char* type) {
  const std::string_view mode = type;
  const bool reads = mode.find('r') != std::string_view::npos;
  const bool is_valid = reads != (mode.find('w') != std::string_view::npos) &&
                        mode.find_first_not_of("rwe") == std::string_view::npos;
  if (host::running() == nullptr || !is_valid) {
    return DRTS_REAL(popen)(command, type);
  }
  const int fd = [&] {
    Call call("popen");
    return call.finish(
        open_command(call, command, reads, mode.find('e') != std::string_view::npos));
  }();
  return fd >= 0 ? fdopen(fd, reads ? "r" : "w") : nullptr;
}

DRTS_INTERCEPTOR int pclose(FILE* stream) {
  const pid_t child = command_of(stream);
  return child != 0 ? close_command(__func__, stream, child) : DRTS_REAL(pclose)(stream);
}

// In glibc it does all that pclose does.
DRTS_INTERCEPTOR int fclose(FILE* stream) {
  const pid_t child = host::follows_older_rules ? 0 : command_of(stream);
  return child != 0 ? close_command(__func__, stream, child) : close_in_libc(stream);
}

}  // namespace drts::posix
