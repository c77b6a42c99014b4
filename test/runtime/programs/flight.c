// Flight software as people write it in C, with no word of drts in it: an event loop on epoll,
// rate groups on the smallest stacks, a watchdog timer, and a shutdown by signal and cancellation.
// RUN: %cc %s -o %t
// RUN: %both-clocks --preempted %t | FileCheck %s
// CHECK: 30 frames, 30 fast, 6 slow, 6 reports, 0 barks
// CHECK-NEXT: slow group cleaned up
#include <err.h>
#include <limits.h>
#include <pthread.h>
#include <semaphore.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <sys/epoll.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/signalfd.h>
#include <sys/socket.h>
#include <sys/timerfd.h>
#include <time.h>
#include <unistd.h>

struct Group {
  const char* name;
  int divider;
  int load;
  sem_t release;
  pthread_t thread;
  int jobs;
};

static struct Group fast = {.name = "fast", .divider = 1, .load = 5000};
static struct Group slow = {.name = "slow", .divider = 5, .load = 150000};
static int telemetry[2];
static int barks;

static int check(int result) {
  if (result < 0) {
    err(1, "a call failed");
  }
  return result;
}

static void say_farewell(void* group) {
  printf("%s group cleaned up\n", ((struct Group*)group)->name);
}

static void* run_group(void* argument) {
  struct Group* const group = argument;
  prctl(PR_SET_NAME, group->name);
  pthread_cleanup_push(say_farewell, group);
  while (sem_wait(&group->release) == 0) {
    for (volatile int i = 0; i < group->load; i = i + 1) {
    }
    if (++group->jobs, group == &slow) {
      check((int)send(telemetry[1], &group->jobs, sizeof group->jobs, 0));
    }
  }
  pthread_cleanup_pop(0);
  return NULL;
}

static void start_group(struct Group* group, int priority) {
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, PTHREAD_STACK_MIN);
  pthread_attr_setinheritsched(&attributes, PTHREAD_EXPLICIT_SCHED);
  pthread_attr_setschedpolicy(&attributes, SCHED_FIFO);
  pthread_attr_setschedparam(&attributes, &(struct sched_param){priority});
  sem_init(&group->release, 0, 0);
  check(-pthread_create(&group->thread, &attributes, run_group, group));
}

static void release_if_due(struct Group* group, int frame) {
  if (frame % group->divider == 0) {
    sem_post(&group->release);
  }
}

static void bark(union sigval unused) {
  (void)unused;
  barks++;
}

static int watch(int loop, int fd) {
  check(epoll_ctl(loop, EPOLL_CTL_ADD, check(fd), &(struct epoll_event){EPOLLIN, {.fd = fd}}));
  return fd;
}

int main(void) {
  sigset_t endings;
  sigemptyset(&endings);
  sigaddset(&endings, SIGTERM);
  pthread_sigmask(SIG_BLOCK, &endings, NULL);
  check(mlockall(MCL_CURRENT | MCL_FUTURE));
  check(sched_setscheduler(getpid(), SCHED_FIFO, &(struct sched_param){90}));
  check(socketpair(AF_UNIX, SOCK_DGRAM, 0, telemetry));
  start_group(&fast, 80);
  start_group(&slow, 40);

  timer_t dog;
  struct sigevent on_silence = {.sigev_notify = SIGEV_THREAD, .sigev_notify_function = bark};
  check(timer_create(CLOCK_MONOTONIC, &on_silence, &dog));
  const int loop = check(epoll_create1(EPOLL_CLOEXEC));
  const int clock = watch(loop, timerfd_create(CLOCK_MONOTONIC, TFD_NONBLOCK));
  const int signals = watch(loop, signalfd(-1, &endings, 0));
  watch(loop, telemetry[0]);
  check(timerfd_settime(clock, 0, &(struct itimerspec){{0, 1000000}, {0, 1000000}}, NULL));

  int frames = 0;
  int reports = 0;
  for (struct epoll_event event;
       epoll_wait(loop, &event, 1, -1) == 1 && event.data.fd != signals;) {
    uint64_t count;
    check((int)read(event.data.fd, &count, sizeof count));
    if (event.data.fd != clock) {
      reports++;
    } else if (frames < 30) {
      check(timer_settime(dog, 0, &(struct itimerspec){{0, 0}, {0, 2500000}}, NULL));
      release_if_due(&fast, frames);
      release_if_due(&slow, frames++);
    } else {
      kill(getpid(), SIGTERM);
    }
  }
  printf("%d frames, %d fast, %d slow, %d reports, %d barks\n", frames, fast.jobs, slow.jobs,
         reports, barks);
  pthread_cancel(slow.thread);
  pthread_join(slow.thread, NULL);
}
