// preadv2 and pwritev2 with an offset of -1 wait and wake as readv and writev do.
// RUN: %cc %s -o %t
// RUN: %both-clocks %t
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/uio.h>

#include "testing.h"

static int ends[2];

static void* receive_twice(void* unused) {
  char byte = 0;
  const struct iovec buffer = {&byte, 1};
  EXPECT_ERRNO(preadv2(ends[0], &buffer, 1, -1, RWF_NOWAIT), EAGAIN);
  EXPECT(preadv2(ends[0], &buffer, 1, -1, 0) == 1 && byte == 'a');
  EXPECT(syscall(SYS_preadv2, ends[0], &buffer, 1, -1L, -1L, 0) == 1 && byte == 'b');
  return unused;
}

static void exchange(void) {
  pthread_t receiver;
  EXPECT_OK(pthread_create(&receiver, NULL, receive_twice, NULL));
  usleep(100);
  EXPECT_ERRNO(pwritev2(ends[1], &(struct iovec){"a", 1}, 1, 0, 0), ESPIPE);
  EXPECT_EQ(pwritev2(ends[1], &(struct iovec){"a", 1}, 1, -1, 0), 1);
  usleep(100);
  EXPECT_EQ(syscall(SYS_pwritev2, ends[1], &(struct iovec){"b", 1}, 1, -1L, -1L, 0), 1);
  EXPECT_OK(pthread_join(receiver, NULL));
}

int main(void) {
  EXPECT_OK(pipe(ends));
  exchange();
  EXPECT_OK(socketpair(AF_UNIX, SOCK_STREAM, 0, ends));
  exchange();
}
