#include "platform/thread_state.h"

#include <fcntl.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <charconv>
#include <cstdlib>

#include "drts/format/text.h"
#include "platform/sanitizer.h"
#include "platform/system_call.h"

// The linker's marks of the executable's code.
extern "C" char __executable_start[], _etext[];

namespace drts::platform {
namespace {

using Buffer = std::array<char, 512>;

// The start of a file in the thread's folder of /proc, which ends in a NUL.
std::string_view read_file(pid_t thread, const char* name, Buffer& buffer) {
  const std::string_view id(buffer.begin(),
                            std::to_chars(buffer.begin(), buffer.end(), thread).ptr);
  const long file =
      system_call(SYS_openat, AT_FDCWD,
                  Text<63>("/proc/self/task/").append(id).append('/').append(name).c_str(),
                  O_RDONLY | O_CLOEXEC);
  if (file < 0) {
    return "";
  }
  const long size = std::max(system_call(SYS_read, file, buffer.data(), buffer.size() - 1), 0L);
  system_call(SYS_close, file);
  buffer[size] = '\0';
  return {buffer.data(), static_cast<size_t>(size)};
}

// A sanitizer makes its own system calls, from the executable. The line ends with the address.
bool waits_in_sanitizer(pid_t thread) {
  Buffer buffer{};
  const std::string_view line = read_file(thread, "syscall", buffer);
  const auto address =
      static_cast<uintptr_t>(strtoull(line.data() + (line.rfind(' ') + 1), nullptr, 16));
  return is_in_executable_code(address);
}

}  // namespace

bool is_in_executable_code(uintptr_t address) {
  return address >= reinterpret_cast<uintptr_t>(__executable_start) &&
         address < reinterpret_cast<uintptr_t>(_etext);
}

pid_t kernel_thread_id() {
  return static_cast<pid_t>(system_call(SYS_gettid));
}

bool waits_in_kernel(pid_t thread) {
  // The state follows the name, which is in parentheses.
  Buffer buffer{};
  const std::string_view line = read_file(thread, "stat", buffer);
  const std::string_view state = slice(line, line.rfind(')'));
  return (state.starts_with(") S") || state.starts_with(") D")) &&
         !(has_sanitizer() && waits_in_sanitizer(thread));
}

bool is_traced() {
  constexpr std::string_view kKey = "\nTracerPid:\t";
  Buffer buffer{};
  const std::string_view status = read_file(kernel_thread_id(), "status", buffer);
  return status.find(kKey) != std::string_view::npos &&
         !slice(status, status.find(kKey) + kKey.size()).starts_with('0');
}

}  // namespace drts::platform
