// syslog. A replay sends nothing to the system's log, and prints only what LOG_PERROR asks for.
#include <syslog.h>
#include <unistd.h>

#include <cerrno>

#include "host/export.h"
#include "output/message.h"
#include "platform/real_function.h"
#include "sandbox/sandbox.h"

namespace drts::posix {
namespace {

constinit const char* log_name = nullptr;
constinit int log_options = 0;

__attribute__((noinline, format(printf, 2, 0))) void print(int priority, const char* format,
                                                           va_list arguments) {
  if ((log_options & LOG_PERROR) == 0 || (setlogmask(0) & LOG_MASK(LOG_PRI(priority))) == 0) {
    return;
  }
  const int saved_errno = errno;
  Text<2047> line(log_name != nullptr ? log_name : program_invocation_short_name);
  if ((log_options & LOG_PID) != 0) {
    line.format("[%d]", getpid());
  }
  line.append(": ").vformat(format, arguments);
  output::write_all(STDERR_FILENO, line.append(line.view().ends_with('\n') ? "" : "\n").view());
  errno = saved_errno;
}

// `check` is the level of _FORTIFY_SOURCE, or -1.
__attribute__((format(printf, 3, 0))) void log(int priority, int check, const char* format,
                                               va_list arguments) {
  if (sandbox::is_sealed) {
    print(priority, format, arguments);
  } else {
    DRTS_REAL_AS(void (*)(int, int, const char*, va_list), "__vsyslog_chk")(priority, check, format,
                                                                            arguments);
  }
}

}  // namespace

DRTS_INTERCEPTOR void openlog(const char* name, int options, int facility) {
  if (!sandbox::is_sealed) {
    DRTS_REAL(openlog)(name, options, facility);
    return;
  }
  log_name = name != nullptr ? name : log_name;
  log_options = options;
}

DRTS_INTERCEPTOR void vsyslog(int priority, const char* format, va_list arguments) {
  log(priority, -1, format, arguments);
}

DRTS_INTERCEPTOR void syslog(int priority, const char* format, ...) {
  va_list arguments;
  va_start(arguments, format);
  log(priority, -1, format, arguments);
  va_end(arguments);
}

DRTS_INTERCEPTOR __attribute__((format(printf, 3, 0))) void __vsyslog_chk(int priority, int check,
                                                                          const char* format,
                                                                          va_list arguments) {
  log(priority, check, format, arguments);
}

DRTS_INTERCEPTOR __attribute__((format(printf, 3, 4))) void __syslog_chk(int priority, int check,
                                                                         const char* format, ...) {
  va_list arguments;
  va_start(arguments, format);
  log(priority, check, format, arguments);
  va_end(arguments);
}

}  // namespace drts::posix
