// Sockets on loopback work between tasks of one process, as recorded inputs.
// RUN: %cc %s -o %t
// RUN: %virtual:record=%t.rec timeout 60 %t > %t.out
// RUN: FileCheck %s < %t.out
// RUN: %both-clocks --options replay=%t.rec %t | grep -Fxf %t.out
// CHECK: 1000000 bytes by
#include <arpa/inet.h>

#include "testing.h"

static struct sockaddr_in address = {.sin_family = AF_INET};
static char data[1000000];

static void* client(void* argument) {
  const int fd = socket(AF_INET, SOCK_STREAM, 0);
  EXPECT_OK(connect(fd, (struct sockaddr*)&address, sizeof address));
  EXPECT_EQ(send(fd, data, sizeof data, 0), sizeof data);
  EXPECT_OK(close(fd));
  return argument;
}

int main(void) {
  const int server = socket(AF_INET, SOCK_STREAM, 0);
  socklen_t size = sizeof address;
  address.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
  EXPECT_OK(bind(server, (struct sockaddr*)&address, size));
  EXPECT_OK(getsockname(server, (struct sockaddr*)&address, &size));
  EXPECT_ERRNO(connect(socket(AF_INET, SOCK_STREAM, 0), (struct sockaddr*)&address, size),
               ECONNREFUSED);
  EXPECT_OK(listen(server, 1));
  data[sizeof data - 1] = 'z';
  const pthread_t thread = start(0, client, NULL);
  const int connection = accept(server, NULL, NULL);
  static char received[sizeof data + 1];
  const long count = recv(connection, received, sizeof received, MSG_WAITALL);
  EXPECT_EQ(received[sizeof data - 1], 'z');
  printf("%ld bytes by %lld\n", count, (long long)now());
  join(thread);
}
