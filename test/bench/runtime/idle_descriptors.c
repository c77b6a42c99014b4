// Sends events through an epoll set that also holds so many idle descriptors of one kind. Prints
// nothing: what matters is how the CPU time grows with the events.
#include <netinet/in.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/timerfd.h>
#include <unistd.h>

static int set;
static long events;

static void require(int holds) {
  if (!holds) {
    abort();
  }
}

static int open_idle(const char* kind) {
  if (strcmp(kind, "timerfd") == 0) {
    const int timer = timerfd_create(CLOCK_MONOTONIC, 0);
    require(timerfd_settime(timer, 0, &(struct itimerspec){.it_value = {100000, 0}}, NULL) == 0);
    return timer;
  }
  return strcmp(kind, "socket") == 0 ? socket(AF_INET, SOCK_DGRAM, 0) : eventfd(0, 0);
}

static void add(int fd) {
  require(epoll_ctl(set, EPOLL_CTL_ADD, fd, &(struct epoll_event){EPOLLIN, {.fd = fd}}) == 0);
}

static void* serve(void* unused) {
  for (long served = 0; served < events; served++) {
    struct epoll_event event;
    eventfd_t count = 0;
    require(epoll_wait(set, &event, 1, -1) == 1 && eventfd_read(event.data.fd, &count) == 0);
  }
  return unused;
}

int main(int argc, char** argv) {
  struct rlimit files;
  require(argc == 4 && getrlimit(RLIMIT_NOFILE, &files) == 0);
  files.rlim_cur = files.rlim_max;
  require(setrlimit(RLIMIT_NOFILE, &files) == 0);
  events = atol(argv[3]);
  set = epoll_create1(0);
  const int bell = eventfd(0, 0);
  add(bell);
  for (long idle = atol(argv[2]); idle > 0; idle--) {
    add(open_idle(argv[1]));
  }
  pthread_t server;
  require(pthread_create(&server, NULL, serve, NULL) == 0);
  for (long sent = 0; sent < events; sent++) {
    require(eventfd_write(bell, 1) == 0 && usleep(1000) == 0);
  }
  return pthread_join(server, NULL);
}
