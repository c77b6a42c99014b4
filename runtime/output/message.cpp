#include "output/message.h"

#include <unistd.h>

#include <cerrno>
#include <cstdio>

#include "platform/no_cancellation.h"
#include "platform/real_function.h"

namespace drts::output {
namespace {

// Names come from the program, and must not steer the terminal or forge a line.
void print(std::string_view prefix, const char* format, va_list arguments) {
  Text<1023> line(prefix);
  line.vformat(format, arguments);
  Text<1024> shown;
  for (const char c : line.view()) {
    shown.append(static_cast<unsigned char>(c) < ' ' || c == '\x7f' ? '?' : c);
  }
  write_all(STDERR_FILENO, shown.append('\n').view());
}

}  // namespace

void error(const char* format, ...) {
  va_list arguments;
  va_start(arguments, format);
  print("==drts== ERROR: ", format, arguments);
  va_end(arguments);
}

void warning(const char* format, ...) {
  va_list arguments;
  va_start(arguments, format);
  print("==drts== WARNING: ", format, arguments);
  va_end(arguments);
}

void note(const char* format, ...) {
  va_list arguments;
  va_start(arguments, format);
  print("==drts== ", format, arguments);
  va_end(arguments);
}

void detail(const char* format, ...) {
  va_list arguments;
  va_start(arguments, format);
  print("  ", format, arguments);
  va_end(arguments);
}

bool write_all(int fd, std::string_view bytes) {
  const platform::NoCancellation no_cancellation;
  while (!bytes.empty()) {
    const ssize_t written = DRTS_REAL(write)(fd, bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR) {
      return false;
    }
    bytes = slice(bytes, static_cast<size_t>(std::max<ssize_t>(written, 0)));
  }
  return true;
}

void flush_program_output() {
  if (ftrylockfile(stdout) == 0) {
    fflush_unlocked(stdout);
    funlockfile(stdout);
  }
}

}  // namespace drts::output
