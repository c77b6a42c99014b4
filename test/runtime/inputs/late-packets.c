// The schedule is the same if Linux delivers the packets between the program's sockets late, as a
// kernel before 6.5 does under load.
// REQUIRES: slow-loopback
// RUN: %cc %s -o %t && %both-clocks --preempted %t
// RUN: test $(%hash-of strict=on %t) = $(%programs/slow-loopback %hash-of strict=on %t || echo failed)
//
// With no loopback device, no packet is on its way.
// RUN: unshare --map-root-user --net %virtual:strict=on %t unused
#include <netinet/in.h>
#include <poll.h>
#include <sys/socket.h>

#include "testing.h"

static struct sockaddr_in address;

static int open_server(int type) {
  const int fd = socket(AF_INET, type, 0);
  socklen_t size = sizeof address;
  address = (struct sockaddr_in){AF_INET, 0, {htonl(INADDR_LOOPBACK)}, {0}};
  EXPECT_OK(bind(fd, (const void*)&address, size));
  EXPECT_OK(getsockname(fd, (void*)&address, &size));
  return fd;
}

static int open_client(int type) {
  const int fd = socket(AF_INET, type, 0);
  EXPECT_OK(connect(fd, (const void*)&address, sizeof address));
  return fd;
}

static void expect_at_once(int fd, long size) {
  char byte = 0;
  EXPECT_EQ(recv(fd, &byte, 1, MSG_DONTWAIT), size);
}

static void exchange_datagrams(void) {
  const int server = open_server(SOCK_DGRAM);
  const int connected = open_client(SOCK_DGRAM);
  const int unconnected = socket(AF_INET, SOCK_DGRAM, 0);
  for (int round = 0; round < 5; round++) {
    EXPECT_EQ(write(connected, "x", 1), 1);
    expect_at_once(server, 1);
    EXPECT_EQ(sendto(unconnected, "x", 1, 0, (const void*)&address, sizeof address), 1);
    expect_at_once(server, 1);
  }
}

static void make_and_end_connections(void) {
  const int listener = open_server(SOCK_STREAM);
  EXPECT_OK(listen(listener, 1));
  for (int round = 0; round < 4; round++) {
    const int client = open_client(SOCK_STREAM);
    EXPECT_EQ(poll(&(struct pollfd){listener, POLLIN, 0}, 1, 0), 1);
    const int server = accept(listener, NULL, NULL);
    EXPECT_EQ(write(client, "x", 1), 1);
    expect_at_once(server, 1);
    EXPECT_OK(round % 2 == 0 ? close(client) : shutdown(client, SHUT_WR));
    expect_at_once(server, 0);
  }
  EXPECT_OK(close(listener));
  EXPECT_ERRNO(connect(socket(AF_INET, SOCK_STREAM, 0), (const void*)&address, sizeof address),
               ECONNREFUSED);
}

int main(int argc, char** argv) {
  if (strcmp(argv[argc - 1], "unused") == 0) {
    return close(socket(AF_INET, SOCK_STREAM, 0));
  }
  const pthread_t interrupter = start(20, interrupt_often, NULL);
  work(DRTS_US(200));
  exchange_datagrams();
  make_and_end_connections();
  join(interrupter);
}
