// The control loop shares a mutex without inheritance with the telemetry task. If the mapper
// preempts telemetry while it holds the mutex, control waits for all of the mapper's job.
//
// Preemptions: 1
#include "common.h"

static pthread_mutex_t state_lock = PTHREAD_MUTEX_INITIALIZER;
static int altitude;
static int reported_altitude;
static uint64_t start;

static void* control(void* unused) {
  become("control", 80);
  for (int job = 0; job < 16; ++job) {
    sleep_until(start + job * MS);
    const uint64_t before = now_ns();
    pthread_mutex_lock(&state_lock);
    const uint64_t waited = now_ns() - before;
    altitude += 3;
    pthread_mutex_unlock(&state_lock);
    assert(waited < 2 * MS);
    work(50);
  }
  return unused;
}

static void* mapper(void* unused) {
  become("mapper", 50);
  for (int job = 0; job < 2; ++job) {
    sleep_until(start + job * 8 * MS + 800 * US);
    work(3500);
  }
  return unused;
}

static void* telemetry(void* unused) {
  become("telemetry", 20);
  for (int job = 0; job < 2; ++job) {
    sleep_until(start + job * 8 * MS + 100 * US);
    work(560);
    pthread_mutex_lock(&state_lock);
    reported_altitude = altitude;
    pthread_mutex_unlock(&state_lock);
    work(100);
  }
  return unused;
}

int main(void) {
#ifdef MENDED
  init_inheriting(&state_lock);
#endif
  start = now_ns() + MS;
  RUN_THREADS(control, mapper, telemetry);
}
