#include "platform/sanitizer.h"

#include <dlfcn.h>

#include "drts/format/text.h"

namespace drts::platform {
namespace {

// The beginnings of the names that go straight to libc.
constexpr auto kPassedBy = std::to_array<std::string_view>(
    {// The runtime tells TSan of these itself.
     "pthread_barrier", "pthread_cond", "pthread_mutex", "pthread_once", "pthread_rwlock",
     "pthread_spin", "sem_",
     // TSan puts a handler off until the thread is in one of its interceptors, where a parked
     // thread never is.
     "kill", "pthread_kill", "pthread_sigmask", "raise", "sigaction", "sigaltstack", "signal",
     "sigprocmask",
     // The runtime calls these while the sanitizer may not know the thread.
     "clock_gettime", "pthread_setcancel"});

}  // namespace

void* find_sanitizer_interceptor(const char* name) {
  const auto begins_name = [&](auto start) { return std::string_view(name).starts_with(start); };
  if (!has_sanitizer() || std::ranges::any_of(kPassedBy, begins_name)) {
    return nullptr;
  }
  return dlsym(RTLD_DEFAULT, Text<127>("__interceptor_").append(name).c_str());
}

}  // namespace drts::platform
