#include "launch/launcher.h"

#include <spawn.h>
#include <sys/resource.h>
#include <sys/wait.h>

#include <cstring>

#include "drts/format/options.h"
#include "support/diagnostics.h"
#include "support/strings.h"

namespace drts::tool {
namespace {

constexpr timespec kAskingPeriod{0, 10'000'000};

bool is_ignored(int signal) {
  struct sigaction action{};
  return sigaction(signal, nullptr, &action) == 0 && action.sa_handler == SIG_IGN;
}

// The terminal sends Ctrl-C and Ctrl-\ to the program too, and it should not get them twice.
bool came_from_keyboard(const siginfo_t& info) {
  return info.si_code == SI_KERNEL && (info.si_signo == SIGINT || info.si_signo == SIGQUIT);
}

std::vector<std::string> environment_with(const std::string& options) {
  const std::string prefix = std::string(kOptionsVariable) + "=";
  std::vector<std::string> variables;
  for (char** variable = environ; *variable != nullptr; ++variable) {
    if (!std::string_view(*variable).starts_with(prefix)) {
      variables.emplace_back(*variable);
    }
  }
  variables.push_back(prefix + options);
  return variables;
}

std::vector<char*> null_terminated(const std::vector<std::string>& strings) {
  std::vector<char*> pointers(strings.size() + 1);
  std::ranges::transform(strings, pointers.begin(),
                         [](const std::string& text) { return const_cast<char*>(text.c_str()); });
  return pointers;
}

[[noreturn]] void refuse_program(const std::string& name, int error) {
  if (error == ENOENT && name.find('/') == std::string::npos && access(name.c_str(), X_OK) == 0) {
    throw Error("cannot run " + quote(name) + ": it is not on the PATH; did you mean " +
                quote("./" + name) + "?");
  }
  throw_errno("cannot run " + quote(name), error);
}

}  // namespace

ExitStatus ExitStatus::from_wait_status(int status) {
  return WIFSIGNALED(status) ? ExitStatus{true, WTERMSIG(status)}
                             : ExitStatus{false, WEXITSTATUS(status)};
}

std::string ExitStatus::describe() const {
  if (!killed) {
    return format("exited with status %d", number);
  }
  const char* name = sigabbrev_np(number);
  return name != nullptr ? format("was killed by SIG%s", name)
                         : format("was killed by signal %d", number);
}

void Termination::throw_if_interrupted() const {
  if (stop_request != 0) {
    throw Interrupted{stop_request};
  }
}

int Interrupted::report(const std::string& warning) const {
  print_warning(warning);
  return ExitStatus{true, signal}.code();
}

Launcher::Launcher() {
  // With an inherited SIG_IGN, the program would be reaped with its status unread.
  std::signal(SIGCHLD, SIG_DFL);
  sigemptyset(&awaited_);
  for (const int signal : {SIGCHLD, SIGHUP, SIGINT, SIGQUIT, SIGTERM}) {
    if (!is_ignored(signal)) {
      sigaddset(&awaited_, signal);
    }
  }
  pthread_sigmask(SIG_BLOCK, &awaited_, &original_mask_);
}

Launcher::~Launcher() {
  pthread_sigmask(SIG_SETMASK, &original_mask_, nullptr);
}

Termination Launcher::run(const std::vector<std::string>& program, const std::string& options,
                          const Streams& streams, const std::function<bool()>& is_enough) const {
  return wait_for(start(program, options, streams), is_enough);
}

pid_t Launcher::start(const std::vector<std::string>& program, const std::string& options,
                      const Streams& streams, const Inheritance& inheritance) const {
  std::vector<std::string> environment = environment_with(options);
  environment.insert(environment.begin(), inheritance.variables.begin(),
                     inheritance.variables.end());
  const std::vector<char*> argv = null_terminated(program);
  const std::vector<char*> envp = null_terminated(environment);

  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setsigmask(&attributes, &original_mask_);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK);
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  for (const auto& [from, to] : {std::pair{streams.input, STDIN_FILENO},
                                 {streams.output, STDOUT_FILENO},
                                 {streams.error, STDERR_FILENO}}) {
    if (from != to) {
      posix_spawn_file_actions_adddup2(&actions, from, to);
    }
  }
  for (const int descriptor : inheritance.descriptors) {
    posix_spawn_file_actions_adddup2(&actions, descriptor, descriptor);
  }
  pid_t child = 0;
  const int error = posix_spawnp(&child, argv[0], &actions, &attributes, argv.data(), envp.data());
  posix_spawn_file_actions_destroy(&actions);
  posix_spawnattr_destroy(&attributes);
  if (error != 0) {
    refuse_program(program.front(), error);
  }
  return child;
}

Termination Launcher::wait_for(pid_t child, const std::function<bool()>& is_enough) const {
  Termination termination;
  int status = 0;
  rusage usage{};
  for (pid_t reaped = 0; reaped != child;) {
    siginfo_t info{};
    const int signal = sigtimedwait(&awaited_, &info, is_enough ? &kAskingPeriod : nullptr);
    if (is_enough && is_enough()) {
      kill(child, SIGKILL);
    }
    if (signal > 0 && signal != SIGCHLD) {
      termination.stop_request = signal;
      if (!came_from_keyboard(info)) {
        kill(child, signal);
      }
    }
    reaped = wait4(child, &status, WNOHANG, &usage);
    if (reaped < 0) {
      throw_errno("cannot wait for the program");
    }
  }
  termination.status = ExitStatus::from_wait_status(status);
  termination.kernel_ns = usage.ru_stime.tv_sec * kNsPerSecond + usage.ru_stime.tv_usec * kNsPerUs;
  return termination;
}

}  // namespace drts::tool
