// Status 0 means that all is well: each broken system here fails for its own reason, and each sound
// one that looks much like it passes.
// RUN: drts-clang -O1 -D_GNU_SOURCE -I %inputs %s -o %t
// DEFINE: %{trace} = env DRTS_OPTIONS=clock=virtual:until=100ms:trace=%t.trace:summary=%t.json %t
// DEFINE: %{fails} = %exits 1 drts analyze %t.trace | FileCheck %s --check-prefix
//
// RUN: for way in ends joins rests comes-late; do %{trace} $way && drts analyze %t.trace \
// RUN:   | FileCheck %s --check-prefix=SOUND || exit 1; done
// SOUND: control schedulable fifo 50 1.000 ms 0.30{{.}} ms {{(0.00. ms|[0-9]+ ns)}}
// SOUND: Schedulable
//
// RUN: %{trace} overload && %{fails}=OVERLOAD
// OVERLOAD: other may miss rr 10 {{.*}} no bound -
// OVERLOAD: 'other' has no bound
// OVERLOAD: Not schedulable
//
// RUN: %{trace} delays && drts analyze %t.trace | FileCheck %s --check-prefix=DELAYS
// DELAYS: other no deadline rr 10 sleeps
//
// RUN: %{trace} long-last && %{fails}=MISSED && grep -q '"deadline_misses": 1' %t.json
// RUN: %{trace} endless-last && %{fails}=MISSED && grep -q '"deadline_misses": 1' %t.json
// MISSED: other missed rr 10 5.000 ms
// MISSED: 'other' missed 1 deadline in virtual time
// MISSED: Not schedulable: 1 of 2 tasks with a deadline missed it.
//
// RUN: %{trace} endless-first && %{fails}=FIRST
// FIRST: other may miss rr 10
//
// RUN: for way in stops stops-declared oversleeps; do %{trace} $way && %{fails}=STOPS || exit 1; done
// STOPS: other may miss
// STOPS: 'other' finished no job from
//
// RUN: %{trace} starves && %{fails}=STARVES
// STARVES: task-1 may miss ordinary
// STARVES: 'task-1' waited {{.*}} for the CPU
//
// RUN: %{trace} starves-later && %{fails}=LATER
// LATER: 'other' waited {{.*}} for the CPU
//
// RUN: %exits 86 %{trace} deadlock && %{fails}=DEADLOCK
// DEADLOCK: The run ended in a deadlock
// RUN: not --crash %{trace} crash && %{fails}=CRASH
// CRASH: The program died of signal 6
//
// No machine is fast enough for this model, so every job is late in real time.
// RUN: env DRTS_OPTIONS=rate=1000:spin=0:trace=%t.trace %t too-fast && %{fails}=REAL
// RUN: %exits 1 drts analyze %t.trace --rate 999 | FileCheck %s --check-prefix=REAL
// REAL: 'main' missed {{[0-9]+}} deadlines in real time
//
// Each job is late in virtual time, so the machine is not to blame if it is late in real time too.
// RUN: env DRTS_OPTIONS=rate=1000:trace=%t.trace %t too-long
// RUN: %{fails}=BOTH --implicit-check-not='in real time'
// BOTH: 'main' missed {{[0-9]+}} deadlines in virtual time
//
// RUN: env DRTS_OPTIONS=rate=1000:clock=virtual:trace=%t.trace %t too-fast && drts analyze %t.trace
// RUN: drts profile --clock virtual --runs 1 -o %t.profile -- %t too-fast
// RUN: %exits 1 drts analyze %t.trace --profile %t.profile | grep "In the profile, 'main' took"
#include <semaphore.h>

#include "testing.h"

static const char* way;
static sem_t signal_to_other;
static int64_t next;

static int is(const char* name) {
  return strcmp(way, name) == 0;
}

static void sleep_until(int64_t time) {
  const struct timespec until = to_timespec(time);
  EXPECT_OK(clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &until, NULL));
}

static void* hog(void* unused) {
  work(DRTS_MS(1000));
  return unused;
}

static void* other(void* unused) {
  name_task("other");
  const int64_t began = now();
  for (int job = 0; is("overload"); job++) {
    sem_wait(&signal_to_other);
    work(job == 40 ? DRTS_US(900) : DRTS_US(10));
  }
  while (is("delays") || is("starves-later")) {
    if (is("starves-later") && now() - began > DRTS_MS(20)) {
      start(20, hog, NULL);
    }
    work(DRTS_US(10));
    sleep_until(now() + 3333333);
  }
  if (is("stops-declared")) {
    drts_set_period(DRTS_MS(5), 0, 0);
  }
  next = now();
  for (int job = 0; job < (is("endless-first") ? 1 : 4); job++) {
    work(DRTS_US(200));
    is("stops-declared") ? (void)drts_wait_next_period() : sleep_until(next += DRTS_MS(5));
  }
  if (is("long-last") || is("endless-last") || is("endless-first")) {
    work(is("long-last") ? DRTS_MS(6) : DRTS_MS(1000));
  } else if (is("stops") || is("stops-declared") || is("deadlock")) {
    sem_wait(&signal_to_other);
  } else if (is("oversleeps") || is("rests")) {
    usleep(is("rests") ? 40000 : 900000);
  }
  return unused;
}

static void* urgent(void* unused) {
  int64_t release = now();
  for (int job = 0; job < 5; job++) {
    work(DRTS_US(500));
    sleep_until(release += DRTS_MS(10));
  }
  return unused;
}

static void* lingers(void* unused) {
  usleep(95000);
  return unused;
}

static void* joiner(void* unused) {
  const pthread_t thread = start(0, lingers, NULL);
  other(unused);
  return join(thread);
}

int main(int argc, char** argv) {
  way = argc > 1 ? argv[1] : "";
  if (is("too-fast") || is("too-long")) {
    drts_set_period(DRTS_US(is("too-fast") ? 20 : 5), 0, 0);
    for (int job = 0; job < 10; job++) {
      work(10000000);
      drts_wait_next_period();
    }
    return 0;
  }
  name_task("control");
  sem_init(&signal_to_other, 0, 0);
  EXPECT_OK(pthread_setschedparam(pthread_self(), SCHED_FIFO, &(struct sched_param){50}));
  const pthread_t thread = is("starves")
                               ? start(0, other, NULL)
                               : start_as(SCHED_RR, 10, is("joins") ? joiner : other, NULL);
  if (is("starves")) {
    start(5, hog, NULL);
  }
  int64_t release = now();
  for (int job = 0; job < (is("endless-last") ? 200 : 90); job++) {
    if (is("comes-late") && job == 7) {
      start(60, urgent, NULL);
    } else if (is("overload")) {
      sem_post(&signal_to_other);
    }
    work(DRTS_US(300));
    sleep_until(release += DRTS_MS(1));
  }
  if (is("crash")) {
    abort();
  } else if (is("deadlock") || is("joins")) {
    join(thread);
  }
}
