// SCHED_DEADLINE: Linux's checks, the earliest deadline first, and no more than the runtime.
// RUN: %cc %s -o %t
// RUN: %both-clocks --preempted %t | FileCheck %s
// CHECK: "name": "steady"
// CHECK-NEXT: "policy": "deadline"
// CHECK-NEXT: "priority": 0
// CHECK-NEXT: "period_ns": 1000000
// CHECK: "deadline_misses":
// CHECK-SAME: {{ 0,}}
//
// A trace has the reservation.
// RUN: %virtual:trace=%t.trace %t
// RUN: drts dump %t.trace | grep 'name=steady priority=100 period=1000000 deadline=300000'
//
// RUN: %virtual %t late 2>&1 | grep 'deadline miss: main'
#include <linux/sched.h>
#include <sys/syscall.h>

#include "testing.h"

struct attributes {
  uint32_t size;
  uint32_t policy;
  uint64_t flags;
  int32_t nice;
  uint32_t priority;
  uint64_t runtime;
  uint64_t deadline;
  uint64_t period;
  uint64_t later[2];
};

// As in most programs, it hides any that libc has. From 2.41, glibc declares the name with its own
// type.
int set_attributes(pid_t id, struct attributes* attributes,
                   unsigned flags) __asm__("sched_setattr");
int set_attributes(pid_t id, struct attributes* attributes, unsigned flags) {
  return (int)syscall(SYS_sched_setattr, id, attributes, flags);
}

static struct attributes reservation(int64_t runtime_us, int64_t deadline_us, int64_t period_us) {
  return (struct attributes){.size = sizeof(struct attributes),
                             .policy = SCHED_DEADLINE,
                             .runtime = DRTS_US(runtime_us),
                             .deadline = DRTS_US(deadline_us),
                             .period = DRTS_US(period_us)};
}

static int reserve(int64_t runtime_us, int64_t deadline_us, int64_t period_us) {
  struct attributes attributes = reservation(runtime_us, deadline_us, period_us);
  return set_attributes(0, &attributes, 0);
}

static void become_ordinary(void) {
  EXPECT_OK(set_attributes(0, &(struct attributes){.policy = SCHED_OTHER}, 0));
}

static void refuses_what_linux_does(void) {
  EXPECT_ERRNO(set_attributes(0, NULL, 0), EINVAL);
  EXPECT_ERRNO(reserve(1, 1000, 1000), EINVAL);
  EXPECT_ERRNO(reserve(600, 500, 1000), EINVAL);
  EXPECT_ERRNO(reserve(100, 2000, 1000), EINVAL);
  EXPECT_ERRNO(reserve(10, 50, 50), EINVAL);
  EXPECT_ERRNO(reserve(10, 50, 5000000), EINVAL);
  EXPECT_ERRNO(reserve(960, 1000, 1000), EBUSY);
  struct attributes attributes = reservation(100, 1000, 1000);
  EXPECT_ERRNO(set_attributes(0, &attributes, 1), EINVAL);
  EXPECT_ERRNO(set_attributes(-1, &attributes, 0), EINVAL);
  attributes.priority = 1;
  EXPECT_ERRNO(set_attributes(0, &attributes, 0), EINVAL);
  attributes.later[1] = 1;
  EXPECT_ERRNO(set_attributes(0, &attributes, 0), E2BIG);
  EXPECT_EQ(attributes.size, 56);
  EXPECT_ERRNO(sched_setscheduler(0, SCHED_DEADLINE, &(struct sched_param){0}), EINVAL);
  EXPECT_EQ(sched_getscheduler(0), SCHED_OTHER);
}

static void* expect_ordinary(void* argument) {
  EXPECT_EQ(sched_getscheduler(0), SCHED_OTHER);
  EXPECT_ERRNO(reserve(500, 1000, 1000), EBUSY);
  return argument;
}

static void reads_back_and_is_not_inherited(void) {
  struct attributes attributes;
  pthread_t thread;
  EXPECT_OK(reserve(500, 1000, 0));
  EXPECT_OK(syscall(SYS_sched_getattr, 0, &attributes, sizeof attributes, 0));
  EXPECT_EQ(attributes.policy, SCHED_DEADLINE);
  EXPECT_EQ(attributes.runtime, DRTS_US(500));
  EXPECT_EQ(attributes.period, DRTS_US(1000));
  EXPECT_EQ(pthread_create(&thread, NULL, expect_ordinary, NULL), EAGAIN);
  attributes.flags = SCHED_FLAG_RESET_ON_FORK;
  EXPECT_OK(set_attributes(0, &attributes, 0));
  EXPECT_OK(pthread_create(&thread, NULL, expect_ordinary, NULL));
  join(thread);
  become_ordinary();
}

static void* run_steadily(void* argument) {
  name_task("steady");
  EXPECT_OK(reserve(200, 300, 1000));
  const int64_t first = now();
  for (int job = 1; job <= 20; job++) {
    work(DRTS_US(100));
    sched_yield();
    EXPECT_FROM(now() - first, DRTS_MS(job) - SLACK, 2 * SLACK);
  }
  return argument;
}

static void* run_greedily(void* argument) {
  name_task("greedy");
  EXPECT_OK(reserve(1000, 5000, 5000));
  const int64_t first = now();
  work(DRTS_US(2500));
  EXPECT_FROM(now() - first, DRTS_US(10500), DRTS_US(300));
  return argument;
}

static void* hog(void* argument) {
  usleep(2000);
  work(DRTS_MS(15));
  return argument;
}

int main(int argc, char** argv) {
  if (argc > 1 && strcmp(argv[1], "late") == 0) {
    EXPECT_OK(reserve(200, 300, 1000));
    work(DRTS_US(250));
    return sched_yield();
  }
  refuses_what_linux_does();
  const pthread_t threads[] = {start(0, run_steadily, NULL), start(0, run_greedily, NULL),
                               start(99, hog, NULL)};
  for (int i = 0; i < 3; i++) {
    join(threads[i]);
  }
  reads_back_and_is_not_inherited();
}
