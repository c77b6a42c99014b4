// The writer fills the spare buffer and then swaps. A reader of higher priority cannot be overtaken
// by that on one CPU, but it is on another.
//
// Preemptions: 1
#include "common.h"

enum { kSamples = 40 };

static volatile struct {
  int angle;
  int negated;
} buffers[2];
static volatile int current;
static pthread_mutex_t lock __attribute__((unused)) = PTHREAD_MUTEX_INITIALIZER;

static void* control(void* unused) {
  become("control", 80);
  move_to_cpu(1);
  const uint64_t start = now_ns();
  for (int job = 1; job <= kSamples / 4; ++job) {
    sleep_until(start + job * MS);
    work(15);
    IF_MENDED(pthread_mutex_lock(&lock));
    const int index = current;
    const int angle = buffers[index].angle;
    const int negated = buffers[index].negated;
    IF_MENDED(pthread_mutex_unlock(&lock));
    assert(angle == -negated);
  }
  return unused;
}

static void* sensor(void* unused) {
  become("sensor", 20);
  move_to_cpu(0);
  const uint64_t start = now_ns() + 100 * US;
  for (int sample = 1; sample <= kSamples; ++sample) {
    sleep_until(start + sample * 250 * US);
    work(5);
    IF_MENDED(pthread_mutex_lock(&lock));
    const int spare = 1 - current;
    buffers[spare].angle = sample;
    buffers[spare].negated = -sample;
    current = spare;
    IF_MENDED(pthread_mutex_unlock(&lock));
  }
  return unused;
}

int main(void) {
  RUN_THREADS(control, sensor);
}
