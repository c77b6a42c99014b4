// A 1 kHz controller whose set-point comes over UDP, and which races with the task that receives
// it. Usage: udp-controller PORT_FILE. It writes its port there, and ends on a datagram of 0.
#include <arpa/inet.h>
#include <sys/epoll.h>
#include <sys/random.h>
#include <sys/timerfd.h>

#include "testing.h"

static volatile int32_t set_point;
static volatile int32_t state;
static volatile int stopping;

static void* control(void* argument) {
  for (EXPECT_OK(drts_set_period(DRTS_MS(1), 0, 0)); !stopping; drts_wait_next_period()) {
    for (int i = 0; i < 40000; i++) {
      state = state + (set_point - state) / 4096 + 1;
    }
  }
  return argument;
}

static void* receive(void* socket_fd) {
  const int fd = *(int*)socket_fd;
  const int set = epoll_create1(0);
  int timer = timerfd_create(CLOCK_MONOTONIC, 0);
  const struct timespec period = to_timespec(DRTS_US(3170));
  EXPECT_OK(timerfd_settime(timer, 0, &(struct itimerspec){period, period}, NULL));
  EXPECT_OK(epoll_ctl(set, EPOLL_CTL_ADD, fd, &(struct epoll_event){EPOLLIN, {.ptr = socket_fd}}));
  EXPECT_OK(epoll_ctl(set, EPOLL_CTL_ADD, timer, &(struct epoll_event){EPOLLIN, {.ptr = &timer}}));
  for (int32_t value = 1, turn = 0; value != 0; turn++) {
    struct epoll_event event = {0, {.ptr = socket_fd}};
    uint64_t expiries = 0;
    if (turn % 2 == 0) {
      EXPECT_EQ(epoll_wait(set, &event, 1, -1), 1);
    }
    if (event.data.ptr == &timer) {
      EXPECT_EQ(read(timer, &expiries, sizeof expiries), sizeof expiries);
      continue;
    }
    struct sockaddr_in peer;
    socklen_t size = sizeof peer;
    EXPECT_EQ(recvfrom(fd, &value, sizeof value, 0, (struct sockaddr*)&peer, &size), sizeof value);
    set_point = value;
    printf("%d from port %d at %lld: state %d\n", value, ntohs(peer.sin_port), (long long)now(),
           state);
    sendto(fd, &value, sizeof value, 0, (struct sockaddr*)&peer, size);
  }
  stopping = 1;
  return NULL;
}

int main(int argc, char** argv) {
  EXPECT_EQ(argc, 2);
  int fd = socket(AF_INET, SOCK_DGRAM, 0);
  struct sockaddr_in address = {.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
  socklen_t size = sizeof address;
  EXPECT_OK(bind(fd, (struct sockaddr*)&address, size));
  EXPECT_OK(getsockname(fd, (struct sockaddr*)&address, &size));
  FILE* const port_file = fopen(argv[1], "w");
  fprintf(port_file, "%d\n", ntohs(address.sin_port));
  fclose(port_file);

  uint32_t noise = 0;
  EXPECT_EQ(getrandom(&noise, sizeof noise, 0), sizeof noise);
  printf("process %d, noise %u\n", getpid(), noise);
  // Every switch is on a line of this file, so that no other can change a stored recording's hash.
  pthread_t controller;
  pthread_t receiver;
  EXPECT_OK(pthread_create(&controller, NULL, control, NULL));
  EXPECT_OK(pthread_create(&receiver, NULL, receive, &fd));
  EXPECT_OK(pthread_setschedparam(receiver, SCHED_FIFO, &(struct sched_param){10}));
  EXPECT_OK(pthread_join(receiver, NULL) | pthread_join(controller, NULL));
  printf("final state %d\n", state);
  return 3;
}
