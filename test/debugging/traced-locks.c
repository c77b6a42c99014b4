// A trace shows who holds and who waits for each lock, stays small however often the program locks,
// and changes no schedule.
// RUN: %cc %s -o %t
// RUN: %both-clocks --preempted %t
// RUN: DRTS_OPTIONS=clock=virtual:trace=%t.trace %t
// RUN: drts export %t.trace -o %t.pftrace && %read-perfetto %t.pftrace | FileCheck %s
// RUN: test "$(drts dump %t.trace | grep -c ^lock)" -lt 2000
#include <drts/drts.h>
#include <pthread.h>

static pthread_mutex_t state = PTHREAD_MUTEX_INITIALIZER;
static pthread_mutex_t counter = PTHREAD_MUTEX_INITIALIZER;
static pthread_rwlock_t map = PTHREAD_RWLOCK_INITIALIZER;
static pthread_spinlock_t bus;

static void* control(void* unused) {
  pthread_setname_np(pthread_self(), "control");
  drts_set_period(DRTS_MS(10), 0, DRTS_MS(1));
  drts_phase("sense");
  // CHECK-LABEL: control #1{{$}}
  // CHECK:       waits for state, held by main
  // CHECK-LABEL: control #1 / locks
  // CHECK-NEXT:  state | at=traced-locks.c:[[@LINE+1]]
  pthread_mutex_lock(&state);
  pthread_mutex_unlock(&state);
  // CHECK-NEXT:  map | at=traced-locks.c:[[@LINE+1]]
  pthread_rwlock_rdlock(&map);
  pthread_rwlock_unlock(&map);
  // CHECK-NEXT:  bus | at=traced-locks.c:[[@LINE+1]]
  pthread_spin_lock(&bus);
  pthread_spin_unlock(&bus);
  // CHECK-NEXT:  state | at=traced-locks.c:[[@LINE+1]]
  if (pthread_mutex_trylock(&state) == 0) {
    pthread_mutex_unlock(&state);
  }
  // CHECK-NEXT:  control #1 / phases
  // CHECK-NEXT:  sense
  return unused;
}

int main(void) {
  pthread_t thread;
  pthread_spin_init(&bus, PTHREAD_PROCESS_PRIVATE);
  pthread_create(&thread, NULL, control, NULL);
  sched_yield();
  // CHECK-LABEL: main #0{{$}}
  // CHECK:       more locks, not traced
  // CHECK-LABEL: main #0 / locks
  // CHECK-NEXT:  {{^  [0-9]{5}\.\.[0-9]{7} }}state | at=traced-locks.c:[[@LINE+1]]
  pthread_mutex_lock(&state);
  for (int i = 0; i < 100000; ++i) {
    pthread_mutex_lock(&counter);
    pthread_mutex_unlock(&counter);
  }
  pthread_mutex_unlock(&state);
  pthread_join(thread, NULL);
}
