#include "firmware/machine.h"

#include <fcntl.h>
#include <poll.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <atomic>
#include <csignal>
#include <cstring>

#include "support/diagnostics.h"
#include "support/strings.h"

namespace drts::tool::firmware {
namespace {

constexpr int kImageDescriptor = fw::kLogDescriptor + 1;

std::atomic<pid_t> running_machine = 0;

FileDescriptor file_with(std::string_view bytes) {
  FileDescriptor file(memfd_create("drts-firmware", MFD_CLOEXEC));
  if (file.get() < 0) {
    throw_errno("cannot make a file in memory");
  }
  write_all(file, bytes, "a file in memory");
  return file;
}

// QEMU opens it by its name in /proc, which a socket does not allow.
SocketPair make_pipe(bool reads_here) {
  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_CLOEXEC) != 0) {
    throw_errno("cannot make a pipe");
  }
  return {FileDescriptor(ends[reads_here ? 0 : 1]), FileDescriptor(ends[reads_here ? 1 : 0])};
}

// Each pair is a descriptor of this process, and its number in the child.
pid_t spawn_with(std::vector<std::string> words, const std::vector<std::pair<int, int>>& files,
                 bool is_apart) {
  std::vector<char*> pointers;
  pointers.reserve(words.size() + 1);
  for (std::string& word : words) {
    pointers.push_back(word.data());
  }
  pointers.push_back(nullptr);
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  for (const auto& [ours, theirs] : files) {
    posix_spawn_file_actions_adddup2(&actions, ours, theirs);
  }
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setflags(&attributes, is_apart ? POSIX_SPAWN_SETPGROUP : 0);
  pid_t id = 0;
  const int error = posix_spawnp(&id, pointers[0], &actions, &attributes, pointers.data(), environ);
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0) {
    throw_errno("cannot run " + quote(words[0]), error);
  }
  return id;
}

}  // namespace

pid_t start_child(std::vector<std::string> words) {
  return spawn_with(std::move(words), {}, /*is_apart=*/false);
}

Machine::Machine(const QemuCommand& command, const Image& image, const Setup& setup)
    : Machine(command, image, setup, make_pipe(/*reads_here=*/true),
              make_pipe(/*reads_here=*/false)) {}

Machine::Machine(const QemuCommand& command, const Image& image, const Setup& setup,
                 SocketPair events, SocketPair orders)
    : events_(std::move(events.near)),
      orders_(std::move(orders.near)),
      console_(make_pipe(/*reads_here=*/true)) {
  const FileDescriptor copy = file_with(image.with(setup.settings));
  const FileDescriptor log = file_with(setup.log);
  const FileDescriptor nothing = open_file("/dev/null", O_RDWR);
  const FileDescriptor input = open_file(setup.input.empty() ? "/dev/null" : setup.input, O_RDONLY);
  std::vector<std::pair<int, int>> files{{events.far.get(), fw::kEventsDescriptor},
                                         {orders.far.get(), fw::kOrdersDescriptor},
                                         {log.get(), fw::kLogDescriptor},
                                         {copy.get(), kImageDescriptor}};
  if (setup.is_silent) {
    files.emplace_back(nothing.get(), STDOUT_FILENO);
  } else if (Console::is_shared_with(STDOUT_FILENO)) {
    files.emplace_back(console_.for_qemu(), STDOUT_FILENO);
  }
  files.emplace_back(setup.merges_outputs || setup.is_silent ? STDOUT_FILENO : console_.for_qemu(),
                     STDERR_FILENO);
  // The devices get no input that the firmware would not see, and gdb keeps the terminal.
  if (setup.settings.has(fw::Settings::kReplays | fw::Settings::kIsServed) ||
      !setup.gdb_socket.empty() || !setup.input.empty()) {
    files.emplace_back(input.get(), STDIN_FILENO);
  }
  std::vector<std::string> words =
      command.with_image("/proc/self/fd/" + std::to_string(kImageDescriptor));
  words.insert(words.end(), {"-semihosting-config", "enable=on,target=native"});
  if (!setup.gdb_socket.empty()) {
    words.insert(words.end(), {"-S", "-gdb", "unix:" + setup.gdb_socket + ",server=on,wait=off"});
  }
  running_machine = id_ = spawn_with(words, files, setup.is_apart);
}

Machine::~Machine() {
  if (id_ != 0) {
    kill(id_, SIGKILL);
    await_end();
  }
}

bool Machine::is_ready(int milliseconds) {
  return taken_ < received_.size() || await_bytes(milliseconds);
}

bool Machine::await_bytes(int milliseconds) {
  std::array<pollfd, 2> files{{{events_.get(), POLLIN, 0}, {console_.descriptor(), POLLIN, 0}}};
  while (files[0].revents == 0) {
    if (poll(files.data(), files.size(), milliseconds) == 0) {
      return false;
    }
    if (files[1].revents != 0) {
      console_.pass_on();
    }
  }
  return true;
}

bool Machine::receive(void* bytes, size_t size) {
  constexpr size_t kPipeBytes = 1 << 16;
  while (received_.size() - taken_ < size) {
    received_.erase(0, std::exchange(taken_, 0));
    static std::array<char, kPipeBytes> part;
    await_bytes(-1);
    const ssize_t count = read(events_.get(), part.data(), part.size());
    if (count == 0 || (count < 0 && errno != EINTR)) {
      return false;
    }
    received_.append(part.data(), static_cast<size_t>(std::max<ssize_t>(count, 0)));
  }
  std::memcpy(bytes, received_.data() + taken_, size);
  taken_ += size;
  return true;
}

// If QEMU is gone, the next `receive` says so.
void Machine::send(const void* bytes, size_t size) {
  write_unless_closed(orders_.get(), {static_cast<const char*>(bytes), size});
}

void Machine::interrupt() {
  if (const pid_t id = running_machine; id != 0) {
    kill(id, SIGTERM);
  }
}

int Machine::await_end() {
  int status = 0;
  running_machine = 0;
  while (waitpid(id_, &status, 0) < 0 && errno == EINTR) {
  }
  id_ = 0;
  end_line();
  return status;
}

}  // namespace drts::tool::firmware
