#include "launch/process.h"

#include <spawn.h>
#include <sys/socket.h>
#include <sys/wait.h>

#include <algorithm>
#include <cstring>

#include "firmware/command.h"
#include "support/strings.h"

namespace drts::tool {
namespace {

// The new variables come last.
std::vector<std::string> environment_with(const std::vector<std::string>& variables) {
  std::vector<std::string> all;
  for (char** each = environ; *each != nullptr; ++each) {
    const std::string_view old = *each;
    if (std::ranges::none_of(variables, [&](std::string_view variable) {
          return old.starts_with(variable.substr(0, variable.find('=') + 1));
        })) {
      all.emplace_back(old);
    }
  }
  all.insert(all.end(), variables.begin(), variables.end());
  return all;
}

std::vector<char*> null_terminated(const std::vector<std::string>& strings) {
  std::vector<char*> pointers(strings.size() + 1);
  std::ranges::transform(strings, pointers.begin(),
                         [](const std::string& text) { return const_cast<char*>(text.c_str()); });
  return pointers;
}

int spawn(pid_t& child, const std::vector<std::string>& program, const Streams& streams,
          const Inheritance& inheritance, const sigset_t& mask) {
  const std::vector<std::string> environment = environment_with(inheritance.variables);
  const std::vector<char*> argv = null_terminated(program);
  const std::vector<char*> envp = null_terminated(environment);

  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setsigmask(&attributes, &mask);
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
  const int error = posix_spawnp(&child, argv[0], &actions, &attributes, argv.data(), envp.data());
  posix_spawn_file_actions_destroy(&actions);
  posix_spawnattr_destroy(&attributes);
  return error;
}

[[noreturn]] void refuse_program(const std::string& name, int error) {
  const std::string what = "cannot run " + quote(name);
  if (error == ENOEXEC && firmware::is_arm_image(name)) {
    throw Error(what + ": it is for ARM; if it is firmware, give the command that runs it, as in " +
                quote("qemu-system-arm -M BOARD -kernel " + name));
  }
  if (error != ENOENT) {
    throw_errno(what, error);
  }
  if (name.find('/') == std::string::npos && access(name.c_str(), X_OK) == 0) {
    throw MissingProgram(what + ": it is not on the PATH; did you mean " + quote("./" + name) +
                         "?");
  }
  throw MissingProgram(what + ": " + std::strerror(error));
}

}  // namespace

Process::Process(const std::vector<std::string>& program, const Streams& streams,
                 const Inheritance& inheritance, const sigset_t& mask)
    : Process(program, streams, inheritance, mask, make_socket_pair()) {}

Process::Process(const std::vector<std::string>& program, const Streams& streams,
                 const Inheritance& inheritance, const sigset_t& mask, SocketPair sockets)
    : socket_(std::move(sockets.near)) {
  int error = 0;
  {
    const FileDescriptor far_end = std::move(sockets.far);
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    guard_ = fork();
    if (guard_ == 0) {
      become_guard(far_end.get(),
                   [&](pid_t& child) { return spawn(child, program, streams, inheritance, mask); });
    }
    error = errno;
    pthread_sigmask(SIG_SETMASK, &before, nullptr);
  }
  if (guard_ < 0) {
    refuse_program(program.front(), error);
  }
  // If there is no report, the keeper was killed, and the program counts as killed too.
  if (read_report() && report_.start_error != 0) {
    finish();
    refuse_program(program.front(), report_.start_error);
  }
}

Process::~Process() {
  finish();
}

void Process::signal(int number) const {
  send(socket_.get(), &number, sizeof number, MSG_NOSIGNAL | MSG_DONTWAIT);
}

void Process::kill() const {
  shutdown(socket_.get(), SHUT_WR);
}

bool Process::read_report() {
  KeeperReport next;
  if (TEMP_FAILURE_RETRY(recv(socket_.get(), &next, sizeof next, MSG_WAITALL)) != sizeof next) {
    return false;
  }
  report_ = next;
  return true;
}

// If SIGCHLD is ignored, the wait fails, but only once the guard has ended.
void Process::finish() const {
  kill();
  TEMP_FAILURE_RETRY(waitpid(guard_, nullptr, 0));
}

}  // namespace drts::tool
