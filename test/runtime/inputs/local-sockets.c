// Sockets whose both ends are in the process repeat with no recording, and can be searched.
// RUN: rm -rf %t && mkdir %t && cd %t && %cc --drts-preempt=access %s -o app
// RUN: for kind in tcp udp unix unix-datagram; do \
// RUN:   %both-clocks --preempted ./app $kind && \
// RUN:   drts verify -- ./app $kind show < /dev/null | grep '4 runs agree' || exit; done
//
// RUN: %exits 1 drts explore --quiet --jobs 2 -- ./app tcp race < /dev/null 2>&1 | FileCheck %s --implicit-check-not=WARNING
// CHECK: 'total'
// RUN: %exits 1 drts replay failure.drts -- ./app tcp race | grep 'as before'
//
// The first datagram or connection from another process is an input.
// RUN: for kind in tcp udp; do rm -f port; \
// RUN:   { until test -s port; do sleep 0.01; done; echo x > /dev/$kind/127.0.0.1/$(cat port); } & \
// RUN:   %exits 85 %virtual:strict=on ./app $kind stranger | grep 'takes input from outside' || exit; done
#include <netinet/in.h>
#include <sys/socket.h>
#include <sys/un.h>

#include "testing.h"

enum { kMessages = 40 };

static struct sockaddr_storage address;
static socklen_t size = sizeof address;
static int type;
static int server;
static int total;

static void* serve(void* argument) {
  const int fd = type == SOCK_STREAM ? accept(server, NULL, NULL) : server;
  for (int i = 0; i < kMessages; i++) {
    char byte = 0;
    EXPECT_EQ(recv(fd, &byte, 1, 0), 1);
    total += byte;
  }
  return argument;
}

static void open_server(const char* kind) {
  type = strcmp(kind, "tcp") == 0 || strcmp(kind, "unix") == 0 ? SOCK_STREAM : SOCK_DGRAM;
  const struct sockaddr_in loopback = {AF_INET, 0, {htonl(INADDR_LOOPBACK)}, {0}};
  const struct sockaddr_un path = {AF_UNIX, "socket"};
  unlink(path.sun_path);
  server = socket(strlen(kind) == 3 ? AF_INET : AF_UNIX, type, 0);
  EXPECT_OK(strlen(kind) == 3 ? bind(server, (const void*)&loopback, sizeof loopback)
                              : bind(server, (const void*)&path, sizeof path));
  EXPECT_OK(getsockname(server, (void*)&address, &size));
  EXPECT(type != SOCK_STREAM || listen(server, 1) == 0);
}

int main(int argc, char** argv) {
  const char* const mode = argc > 2 ? argv[2] : "";
  const int races = strcmp(mode, "race") == 0;
  open_server(argv[1]);
  const int port = ntohs(((struct sockaddr_in*)&address)->sin_port);
  if (strcmp(mode, "stranger") == 0) {
    FILE* const file = fopen("port", "w");
    EXPECT(fprintf(file, "%d\n", port) > 0 && fclose(file) == 0);
    serve(NULL);
  } else if (strcmp(mode, "show") == 0) {
    printf("port %d\n", port);
  }
  const pthread_t thread = start(races ? 0 : 10, serve, NULL);
  const pthread_t interrupter = start(20, interrupt_often, NULL);
  const int client = socket(address.ss_family, type, 0);
  EXPECT_OK(connect(client, (const void*)&address, size));
  for (int i = 0; i < kMessages; i++) {
    EXPECT_EQ(send(client, "\1", 1, 0), 1);
    if (races) {
      total += 1;
    }
    work(10000);
  }
  join(thread);
  join(interrupter);
  return total != kMessages * (1 + races);
}
