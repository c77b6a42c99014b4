// A recording keeps what an ioctl gives, or the run is marked.
// RUN: %cc %s -o %t
// RUN: %virtual:strict=1:record=%t.rec %t > %t.out
// RUN: %virtual:strict=1:replay=%t.rec %t | diff %t.out -
//
// RUN: %virtual:record=%t.rec %t list 2>&1 | grep 'not repeatable.*ioctl may exchange.*0x8912'
// RUN: %virtual:replay=%t.rec:summary=%t.json %t list 2>&1 | grep 'recorded run was marked as not'
// RUN: grep '"repeatable": false' %t.json
//
// Version 1 lacks the stamp. The sample is of this program.
// RUN: %exits 1 %virtual:replay=%S/Inputs/ioctl-v1.rec %t | FileCheck %s
// CHECK-NOT: departs
// CHECK: not repeatable{{.*}}ioctl may exchange{{.*}}0x8906
#include <arpa/inet.h>
#include <linux/sockios.h>
#include <net/if.h>
#include <sys/ioctl.h>

#include "testing.h"

int main(int argc, char** argv) {
  (void)argv;
  const int fd = socket(AF_INET, SOCK_DGRAM, 0);
  if (argc > 1) {
    struct ifconf list = {0};
    return ioctl(fd, SIOCGIFCONF, &list);
  }
  struct sockaddr_in self = {.sin_family = AF_INET, .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
  socklen_t size = sizeof self;
  EXPECT(bind(fd, (void*)&self, size) == 0 && getsockname(fd, (void*)&self, &size) == 0);
  char byte = 0;
  EXPECT(sendto(fd, &byte, 1, 0, (void*)&self, size) == 1 && recv(fd, &byte, 1, 0) == 1);
  struct timeval stamp = {0};
  EXPECT_OK(ioctl(fd, SIOCGSTAMP, &stamp));
  EXPECT(stamp.tv_sec != 0);
  printf("%lld.%06ld\n", (long long)stamp.tv_sec, (long)stamp.tv_usec);
}
