#include "startup/sanitizers.h"

#include <csignal>
#include <cstdlib>

#include "host/ending.h"
#include "host/export.h"
#include "observers/watchdog.h"
#include "platform/cpu.h"
#include "platform/real_function.h"
#include "platform/sanitizer.h"
#include "platform/tsan.h"
#include "signals/actions.h"

namespace drts::host {
namespace {

// libFuzzer takes a signal only if nothing else has.
void leave_signals_to_fuzzer() {
  for (const int signal : {SIGABRT, SIGALRM, SIGBUS, SIGFPE, SIGILL, SIGINT, SIGSEGV, SIGTERM,
                           SIGUSR1, SIGUSR2, SIGXFSZ}) {
    struct sigaction action{};
    if (change_signal_action(signal, nullptr, &action) == 0 && action.sa_handler == SIG_DFL) {
      DRTS_REAL(sigaction)(signal, &action, nullptr);
    }
  }
}

}  // namespace

void finish_run_at_sanitizer_death() {
  if (platform::has_sanitizer()) {
    __sanitizer_set_death_callback([] {
      // The callback is not told the status. These are the sanitizers' defaults.
      constexpr int kTsanStatus = 66;
      finish_run(trace::Ending::kExit, platform::tsan::is_present() ? kTsanStatus : EXIT_FAILURE);
    });
  }
}

}  // namespace drts::host

DRTS_EXPORT void* __drts_find_in_libc(const char* name) {
  return drts::platform::find_in_libc(name);
}

DRTS_EXPORT void __drts_begin_fuzzing(bool for_workers) {
  using namespace drts;
  host::aborts_on_failure = true;
  host::options.clock.is_virtual = true;
  host::watchdog::stop();  // libFuzzer has a time-out, and its own work is uninstrumented.
  host::leave_signals_to_fuzzer();
  if (for_workers) {
    platform::unpin();
  }
}
