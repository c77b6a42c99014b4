// The parts of libstdc++ that libFuzzer uses for its threads and its clock. The real ones would
// call drts's interceptors. Each takes `this` first, and an object that is passed by value as a
// reference.
#include <pthread.h>
#include <sys/sysinfo.h>

#include <cstdint>
#include <cstdlib>
#include <ctime>
#include <utility>

#include "drts/format/units.h"

#define DRTS_PAST(function) extern "C" decltype(::function) __drts_bypass_##function
DRTS_PAST(clock_gettime);
DRTS_PAST(get_nprocs);
DRTS_PAST(pthread_cond_signal);
DRTS_PAST(pthread_cond_wait);
DRTS_PAST(pthread_create);
DRTS_PAST(pthread_detach);
DRTS_PAST(pthread_join);

#define DRTS_STAND_IN(Result, symbol, ...) \
  extern "C" __attribute__((visibility("hidden"))) Result __drts_bypass_##symbol(__VA_ARGS__)

// As std::thread::_State, whose objects libFuzzer makes.
struct ThreadState {
  virtual ~ThreadState() = default;
  virtual void run() = 0;
};

DRTS_STAND_IN(void,
              _ZNSt6thread15_M_start_threadESt10unique_ptrINS_6_StateESt14default_deleteIS1_EEPFvvE,
              pthread_t& thread, ThreadState*& state) {
  const auto run = [](void* started) -> void* {
    static_cast<ThreadState*>(started)->run();
    delete static_cast<ThreadState*>(started);
    return nullptr;
  };
  if (__drts_bypass_pthread_create(&thread, nullptr, run, std::exchange(state, nullptr)) != 0) {
    abort();
  }
}

DRTS_STAND_IN(void, _ZNSt6thread4joinEv, pthread_t& thread) {
  __drts_bypass_pthread_join(std::exchange(thread, {}), nullptr);
}

DRTS_STAND_IN(void, _ZNSt6thread6detachEv, pthread_t& thread) {
  __drts_bypass_pthread_detach(std::exchange(thread, {}));
}

DRTS_STAND_IN(int, _ZNSt6thread20hardware_concurrencyEv) {
  return __drts_bypass_get_nprocs();
}

DRTS_STAND_IN(void, _ZNSt18condition_variable10notify_oneEv, pthread_cond_t& condition) {
  __drts_bypass_pthread_cond_signal(&condition);
}

DRTS_STAND_IN(void, _ZNSt18condition_variable4waitERSt11unique_lockISt5mutexE,
              pthread_cond_t& condition, pthread_mutex_t*& lock) {
  __drts_bypass_pthread_cond_wait(&condition, lock);
}

DRTS_STAND_IN(int64_t, _ZNSt6chrono3_V212system_clock3nowEv) {
  timespec now{};
  __drts_bypass_clock_gettime(CLOCK_REALTIME, &now);
  return now.tv_sec * drts::kNsPerSecond + now.tv_nsec;
}
