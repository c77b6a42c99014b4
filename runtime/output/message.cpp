#include "output/message.h"

#include <stdio_ext.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>

#include "platform/no_cancellation.h"
#include "platform/real_function.h"
#include "platform/system_call.h"

// The first of all open streams. posix/stdio/stream_lock.cpp probes that list at start-up.
extern "C" FILE* _IO_iter_begin();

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

bool is_on_file(const FILE* stream) {
  const long position = platform::system_call(SYS_lseek, stream->_fileno, 0, SEEK_CUR);
  return position != -ESPIPE && position != -EBADF;
}

void flush_unless_locked(FILE* stream) {
  if (ftrylockfile(stream) == 0) {
    fflush_unlocked(stream);
    DRTS_REAL(funlockfile)(stream);
  }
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
  flush_unless_locked(stdout);
}

void flush_program_files() {
  for (FILE* stream = _IO_iter_begin(); stream != nullptr; stream = stream->_chain) {
    if (__fpending(stream) != 0 && is_on_file(stream)) {
      flush_unless_locked(stream);
    }
  }
}

}  // namespace drts::output
