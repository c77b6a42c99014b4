// Sending signals.
#include <unistd.h>

#include <csignal>

#include "background/tasks.h"
#include "io/input.h"
#include "io/replay.h"
#include "observers/search/deeds.h"
#include "platform/real_function.h"
#include "posix/call.h"
#include "posix/raw_call.h"
#include "realtime/family.h"
#include "sandbox/sandbox.h"
#include "signals/queue.h"

namespace drts::posix {
namespace {

// No program can handle, block or ignore these, so the kernel may as well act on them at once.
bool is_for_kernel(int signal) {
  return signal == SIGKILL || signal == SIGSTOP || signal == SIGCONT;
}

bool is_own(pid_t process) {
  return process == host::shown_process_id() || process == host::process_id;
}

// Returns an error number.
int send(const Call& call, Thread* target, int signal, int code, sigval value) {
  constexpr int kFirstOfLibc = 32;
  if (signal < 0 || signal >= NSIG || (signal >= kFirstOfLibc && signal < SIGRTMIN)) {
    return EINVAL;
  }
  if (signal == 0) {
    return 0;
  }
  if (call.is_background() && (target == nullptr || !target->is_background())) {
    host::background::entangle("a background task sent a signal", __drts_call_site);
  }
  host::deeds::note_signal_sent(signal);
  const auto sent = host::signals::send(host::signals::make_info(signal, code, value), target);
  return sent == host::signals::Sent::kNoRoom ? EAGAIN : 0;
}

// Each gives an error number; pass_on() is libc's way, and gives one too.

template <typename PassOn>
int to_thread(const char* name, pthread_t handle, int signal, int code, sigval value,
              PassOn pass_on) {
  {
    const Call call(name);
    Thread* const target = call.is_task() ? host::threads.find(handle) : nullptr;
    if (target != nullptr && !target->is_background() && !is_for_kernel(signal)) {
      return send(call, target, signal, code, value);
    }
  }
  return pass_on();
}

template <typename PassOn>
int to_process(const char* name, pid_t process, int signal, int code, sigval value,
               PassOn pass_on) {
  Call call(name);
  if (!is_own(process)) {
    // How far a relative has got when the signal comes depends on real time.
    if (signal != 0 && call.is_scheduled() && host::family::has_relatives()) {
      host::note_input(name);
    }
    const host::Input input(name, call.is_scheduled());
    return call.finish(
        static_cast<int>(input.result([&] { return sandbox::is_sealed ? 0 : pass_on(process); })));
  }
  if (call.is_task() && !is_for_kernel(signal)) {
    return call.finish_with(send(call, nullptr, signal, code, value));
  }
  return call.pass_on(pass_on(DRTS_REAL(getpid)()));
}

}  // namespace

DRTS_INTERCEPTOR int pthread_kill(pthread_t handle, int signal) noexcept {
  return to_thread(__func__, handle, signal, SI_TKILL, {},
                   [&] { return DRTS_REAL(pthread_kill)(handle, signal); });
}

DRTS_INTERCEPTOR int pthread_sigqueue(pthread_t handle, int signal, sigval value) noexcept {
  return to_thread(__func__, handle, signal, SI_QUEUE, value,
                   [&] { return DRTS_REAL(pthread_sigqueue)(handle, signal, value); });
}

DRTS_INTERCEPTOR int raise(int signal) noexcept {
  return with_errno(-to_thread(__func__, pthread_self(), signal, SI_TKILL, {},
                               [&] { return DRTS_REAL(raise)(signal) == 0 ? 0 : errno; }));
}

DRTS_INTERCEPTOR int kill(pid_t process, int signal) noexcept {
  return to_process(__func__, process, signal, SI_USER, {},
                    [&](pid_t real) { return DRTS_REAL(kill)(real, signal); });
}

DRTS_INTERCEPTOR int killpg(pid_t group, int signal) noexcept {
  return group >= 0 ? kill(-group, signal) : DRTS_REAL(killpg)(group, signal);
}

DRTS_INTERCEPTOR int sigqueue(pid_t process, int signal, sigval value) noexcept {
  return to_process(__func__, process, signal, SI_QUEUE, value,
                    [&](pid_t real) { return DRTS_REAL(sigqueue)(real, signal, value); });
}

DRTS_INTERCEPTOR int tgkill(pid_t process, pid_t id, int signal) {
  Call call(__func__);
  Thread* const target =
      call.is_task() && is_own(process) ? host::threads.find_by_kernel_id(id) : nullptr;
  if (target != nullptr && !is_for_kernel(signal)) {
    return call.finish_with(send(call, target, signal, SI_TKILL, {}));
  }
  const host::Input input(__func__, call.is_scheduled() && target == nullptr);
  return call.finish(static_cast<int>(input.result([&] {
    return target != nullptr ? DRTS_REAL(tgkill)(host::process_id, target->kernel_id, signal)
           : sandbox::is_sealed && !is_own(process) ? 0
                                                    : DRTS_REAL(tgkill)(process, id, signal);
  })));
}

}  // namespace drts::posix
