// Each call that drts does not model still reaches libc, and says that the run is not repeatable.
// RUN: %cc %s -o %t
// RUN: %virtual:summary=%t.json %t 2> %t.err
// RUN: diff <(grep -ohP '^DRTS_UNMODELLED\(\K\w+' %source-dir/include/drts/abi/calls/* | sort) \
// RUN:   <(grep -oP 'not repeatable at unmodelled-calls.c:\d+: \K\w\w+' %t.err | sort)
// RUN: FileCheck %s < %t.json
// CHECK: "repeatable": false
// CHECK-NEXT: "unrepeatable": [
// CHECK-NEXT: "accept waits outside the schedule
#include <mqueue.h>
#include <poll.h>
#include <signal.h>
#include <sys/epoll.h>
#include <sys/msg.h>
#include <sys/random.h>
#include <sys/resource.h>
#include <sys/select.h>
#include <sys/sem.h>
#include <sys/socket.h>
#include <sys/time.h>
#include <sys/timerfd.h>
#include <sys/times.h>
#include <threads.h>

#include "testing.h"

static char buffer[64];
static const struct timespec no_time;

static void wait_on_descriptors(void) {
  struct epoll_event event;
  EXPECT_ERRNO(accept(-1, NULL, NULL), EBADF);
  EXPECT_ERRNO(accept4(-1, NULL, NULL, 0), EBADF);
  EXPECT_ERRNO(epoll_wait(-1, &event, 1, 0), EBADF);
  EXPECT_ERRNO(epoll_pwait(-1, &event, 1, 0, NULL), EBADF);
  EXPECT_EQ(mq_receive(-1, buffer, 1, NULL), -1);
  EXPECT_EQ(mq_timedreceive(-1, buffer, 1, NULL, &no_time), -1);
  EXPECT_EQ(msgrcv(-1, buffer, 1, 0, 0), -1);
  EXPECT_EQ(semop(-1, &(struct sembuf){0}, 1), -1);
  EXPECT_ERRNO(recv(-1, buffer, 1, 0), EBADF);
  EXPECT_ERRNO(recvfrom(-1, buffer, 1, 0, NULL, NULL), EBADF);
  EXPECT_ERRNO(recvmsg(-1, &(struct msghdr){0}, 0), EBADF);
  EXPECT_OK(poll(NULL, 0, 0));
  EXPECT_OK(poll(NULL, 0, 0));
  EXPECT_OK(ppoll(NULL, 0, &no_time, NULL));
  EXPECT_OK(select(0, NULL, NULL, NULL, &(struct timeval){0}));
  EXPECT_OK(pselect(0, NULL, NULL, NULL, &no_time, NULL));
}

// What _FORTIFY_SOURCE turns those into.
int __poll_chk(struct pollfd*, nfds_t, int, size_t);
int __ppoll_chk(struct pollfd*, nfds_t, const struct timespec*, const sigset_t*, size_t);
ssize_t __recv_chk(int, void*, size_t, size_t, int);
ssize_t __recvfrom_chk(int, void*, size_t, size_t, int, void*, socklen_t*);

static void wait_with_checks(void) {
  EXPECT_OK(__poll_chk(NULL, 0, 0, 0));
  EXPECT_OK(__ppoll_chk(NULL, 0, &no_time, NULL, 0));
  EXPECT_ERRNO(__recv_chk(-1, buffer, 1, sizeof buffer, 0), EBADF);
  EXPECT_ERRNO(__recvfrom_chk(-1, buffer, 1, sizeof buffer, 0, NULL, NULL), EBADF);
}

static void ignore(int number) {
  (void)number;
}

static void wait_for_signals(void) {
  sigset_t set;
  int number;
  signal(SIGALRM, ignore);
  EXPECT_OK(alarm(0));
  EXPECT_OK(ualarm(1000, 1000));
  EXPECT_ERRNO(pause(), EINTR);
  sigemptyset(&set);
  EXPECT_ERRNO(sigsuspend(&set), EINTR);
  sigaddset(&set, SIGALRM);
  sigprocmask(SIG_BLOCK, &set, NULL);
  EXPECT_OK(sigwait(&set, &number));
  EXPECT_EQ(sigwaitinfo(&set, NULL), SIGALRM);
  EXPECT_EQ(sigtimedwait(&set, NULL, &(struct timespec){60, 0}), SIGALRM);
  EXPECT_OK(setitimer(ITIMER_REAL, &(struct itimerval){0}, NULL));
}

static void read_time_and_randomness(void) {
  timer_t timer;
  EXPECT_OK(timer_create(CLOCK_MONOTONIC, NULL, &timer));
  EXPECT(timerfd_create(CLOCK_MONOTONIC, 0) >= 0);
  EXPECT_OK(getrusage(RUSAGE_SELF, &(struct rusage){0}));
  EXPECT(times(&(struct tms){0}) != -1);
  arc4random();
  arc4random_buf(buffer, sizeof buffer);
  EXPECT_FROM(arc4random_uniform(10), 0, 9);
  EXPECT_OK(getentropy(buffer, sizeof buffer));
  EXPECT_EQ(getrandom(buffer, sizeof buffer, 0), sizeof buffer);
}

static int give_seven(void* argument) {
  return argument == NULL ? 7 : 0;
}

static void* cancel_self(void* argument) {
  pthread_cancel(pthread_self());
  pthread_testcancel();
  return argument;
}

int main(void) {
  wait_on_descriptors();
  wait_with_checks();
  wait_for_signals();
  read_time_and_randomness();
  flockfile(stdout);
  funlockfile(stdout);
  EXPECT(join(start(0, cancel_self, NULL)) != NULL);
  mtx_t mutex;
  EXPECT_EQ(mtx_init(&mutex, mtx_plain), thrd_success);
  thrd_t thread;
  int result;
  EXPECT_EQ(thrd_create(&thread, give_seven, NULL), thrd_success);
  EXPECT_EQ(thrd_join(thread, &result), thrd_success);
  EXPECT_EQ(result, 7);
}
