// While a task waits for a socket, the time up to a release is still one sleep and one spin. Many
// short sleeps would pass for the tasks' own CPU time, and draw a warning that the model is too
// fast. A slow machine only makes fewer.
// RUN: clang -DCOUNTER -D_GNU_SOURCE -I %inputs -I %build-dir/include -shared -fPIC %s -o %t.so
// RUN: %cc %s -o %t && DRTS_OPTIONS=spin=300us:rate=10 LD_PRELOAD=%t.so %t 2> %t.log
// RUN: count=$(grep -c ppoll %t.log); test $count -ge 1 -a $count -le 300
#include <dlfcn.h>
#include <netinet/in.h>
#include <poll.h>
#include <sys/socket.h>

#include "testing.h"

#ifdef COUNTER
int ppoll(struct pollfd* fds, nfds_t count, const struct timespec* limit, const sigset_t* mask) {
  __typeof__(write)* const write_in_libc = dlsym(RTLD_NEXT, "write");
  __typeof__(ppoll)* const ppoll_in_libc = dlsym(RTLD_NEXT, "ppoll");
  write_in_libc(STDERR_FILENO, "ppoll\n", 6);
  return ppoll_in_libc(fds, count, limit, mask);
}
#else
static void* listen_for_ever(void* unused) {
  const int fd = socket(AF_INET, SOCK_DGRAM, 0);
  const struct sockaddr_in address = {AF_INET, 0, {htonl(INADDR_LOOPBACK)}, {0}};
  EXPECT_OK(bind(fd, (const void*)&address, sizeof address));
  recv(fd, NULL, 0, 0);
  return unused;
}

int main(void) {
  start(10, listen_for_ever, NULL);
  for (int job = 0; job < 100; job++) {
    usleep(2000);
  }
}
#endif
