// A replay compares what the program sends with what the recorded run sent.
// RUN: %cc -DGAIN=3 %s -o %t && %cc -DGAIN=3 -O0 %s -o %t.O0 && %cc -DGAIN=5 %s -o %t.other
// RUN: %virtual:record=%t.rec %t
// RUN: %virtual:replay=%t.rec:strict=on %t.O0
// RUN: %exits 2 %virtual:replay=%t.rec:summary=%t.json %t.other | FileCheck %s
// RUN: grep '"repeatable": false' %t.json
#include <netinet/in.h>
#include <sys/socket.h>

#include "testing.h"

#ifndef GAIN
#define GAIN 3
#endif

int main(void) {
  const int link = socket(AF_INET, SOCK_DGRAM, 0);
  struct sockaddr_in self = {AF_INET, 0, {htonl(INADDR_LOOPBACK)}, {0}};
  socklen_t size = sizeof self;
  EXPECT_OK(bind(link, (struct sockaddr*)&self, size));
  EXPECT_OK(getsockname(link, (struct sockaddr*)&self, &size));
  EXPECT_OK(connect(link, (struct sockaddr*)&self, size));
  for (int job = 0; job < 5; job++) {
    const int command[3] = {job, 1, job / 2 * GAIN};
    // CHECK: WARNING: not repeatable at sent.c:[[#@LINE+2]]: the replay sends other bytes
    // CHECK-NEXT: the first are those of send in main at 2.{{[0-9]+}} ms
    EXPECT_EQ(send(link, command, sizeof command, 0), sizeof command);
    usleep(1000);
  }
}
// CHECK-NOT: WARNING
