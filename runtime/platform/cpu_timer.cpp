#include "platform/cpu_timer.h"

#include <sys/syscall.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <csignal>

#include "platform/real_function.h"
#include "platform/real_time.h"
#include "platform/thread_state.h"

namespace drts::platform {
namespace {

constexpr int kSetIdSignal = 33;

using Handler = void (*)(int, siginfo_t*, void*);

// The kernel's struct sigaction. Only what follows the handler differs between targets.
struct KernelAction {
  Handler handler = nullptr;
  std::array<unsigned long, 4> rest{};

  bool is_function() const { return reinterpret_cast<uintptr_t>(handler) > 1; }
};

constinit void (*timer_handler)() = nullptr;
constinit std::atomic<Handler> libc_handler = nullptr;
constinit void (*libc_wrapper)(void (*)(void*), void*) = [](void (*function)(void*),
                                                            void* argument) { function(argument); };
constinit KernelAction own_action;

bool change_action(int signal, const KernelAction* action, KernelAction* old) {
  return DRTS_REAL(syscall)(SYS_rt_sigaction, signal, action, old, sizeof(uint64_t)) == 0;
}

void on_signal(int signal, siginfo_t* info, void* context) {
  if (info->si_code == SI_TIMER) {
    const int saved_errno = errno;
    timer_handler();
    errno = saved_errno;
  } else if (const Handler handler = libc_handler) {
    auto run = [&] { handler(signal, info, context); };
    libc_wrapper([](void* work) { (*static_cast<decltype(run)*>(work))(); }, &run);
  }
}

// glibc installs its own handler when it starts its first thread.
bool take_signal() {
  KernelAction present;
  if (libc_handler != nullptr) {
    return true;
  }
  if (own_action.handler != on_signal || !change_action(kSetIdSignal, nullptr, &present)) {
    return false;
  }
  if (present.is_function() && present.handler != on_signal) {
    libc_handler = present.handler;
  }
  return change_action(kSetIdSignal, &own_action, nullptr);
}

}  // namespace

bool CpuTimer::probe() {
  sigset_t set{};
  return kSetIdSignal < SIGRTMIN && sigaddset(&set, kSetIdSignal) != 0;
}

// sigaction refuses glibc's signal, but only it knows how a handler returns on this target. So it
// fills in the action for another signal, which is then put back.
void CpuTimer::set_handler(void (*handler)()) {
  timer_handler = handler;
  struct sigaction action{};
  action.sa_sigaction = on_signal;
  action.sa_flags = SA_SIGINFO | SA_RESTART;
  KernelAction before;
  if (change_action(SIGURG, nullptr, &before) &&
      DRTS_REAL(sigaction)(SIGURG, &action, nullptr) == 0) {
    change_action(SIGURG, &before, &own_action);
  }
}

void CpuTimer::wrap_libc_handler(void (*call)(void (*)(void*), void*)) {
  libc_wrapper = call;
  if (own_action.handler == nullptr) {
    set_handler(nullptr);
  }
  take_signal();
}

void CpuTimer::start(RealTime interval) {
  sigevent event{};
  event.sigev_notify = SIGEV_THREAD_ID;
  event.sigev_signo = kSetIdSignal;
  event._sigev_un._tid = kernel_thread_id();
  int id = 0;
  if (!take_signal() ||
      DRTS_REAL(syscall)(SYS_timer_create, CLOCK_THREAD_CPUTIME_ID, &event, &id) != 0) {
    return;
  }
  id_ = id;
  const std::array times{KernelTimespec(interval), KernelTimespec(interval)};
  DRTS_REAL(syscall)(SYS_timer_settime, id, 0, times.data(), nullptr);
}

void CpuTimer::stop() {
  if (id_) {
    DRTS_REAL(syscall)(SYS_timer_delete, *id_);
    id_.reset();
  }
}

}  // namespace drts::platform
