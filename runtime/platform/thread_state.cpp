#include "platform/thread_state.h"

#include <fcntl.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cstdlib>

#include "drts/format/text.h"
#include "platform/real_function.h"
#include "platform/sanitizer.h"

// The linker's marks of the executable's code.
extern "C" char __executable_start[], _etext[];

namespace drts::platform {
namespace {

using Buffer = std::array<char, 256>;

// The start of a file in the thread's folder of /proc, which ends in a NUL.
std::string_view read_file(pid_t thread, const char* name, Buffer& buffer) {
  const long file = DRTS_REAL(syscall)(
      SYS_openat, AT_FDCWD, Text<63>().format("/proc/self/task/%d/%s", thread, name).c_str(),
      O_RDONLY | O_CLOEXEC);
  if (file < 0) {
    return "";
  }
  const long size =
      std::max(DRTS_REAL(syscall)(SYS_read, file, buffer.data(), buffer.size() - 1), 0L);
  DRTS_REAL(syscall)(SYS_close, file);
  buffer[size] = '\0';
  return {buffer.data(), static_cast<size_t>(size)};
}

// A sanitizer makes its own system calls, from the executable. The line ends with the address.
bool waits_in_sanitizer(pid_t thread) {
  Buffer buffer{};
  const std::string_view line = has_sanitizer() ? read_file(thread, "syscall", buffer) : "";
  const auto address =
      static_cast<uintptr_t>(strtoull(line.data() + (line.rfind(' ') + 1), nullptr, 16));
  return address >= reinterpret_cast<uintptr_t>(__executable_start) &&
         address < reinterpret_cast<uintptr_t>(_etext);
}

}  // namespace

pid_t kernel_thread_id() {
  return static_cast<pid_t>(DRTS_REAL(syscall)(SYS_gettid));
}

bool waits_in_kernel(pid_t thread) {
  // The state follows the name, which is in parentheses.
  Buffer buffer{};
  const std::string_view line = read_file(thread, "stat", buffer);
  const std::string_view state = slice(line, line.rfind(')'));
  return (state.starts_with(") S") || state.starts_with(") D")) && !waits_in_sanitizer(thread);
}

}  // namespace drts::platform
