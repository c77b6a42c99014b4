// A pipe that has been passed to another process is outside, so to wait for it is no deadlock. That
// holds wherever the message has the descriptor, and whichever call sends it.
// RUN: %cc %s -o %t
// RUN: %virtual:record=%t.rec %t sendmsg && %virtual:replay=%t.rec %t sendmsg
// RUN: %virtual:record=%t.rec %t sendmmsg && %virtual:replay=%t.rec %t sendmmsg
#include <sys/socket.h>

#include "testing.h"

typedef union {
  struct cmsghdr first;
  char bytes[CMSG_SPACE(sizeof(struct ucred)) + CMSG_SPACE(sizeof(int))];
} Control;

static char byte;
static struct iovec buffer = {&byte, 1};
static Control control;
static struct mmsghdr batch = {.msg_hdr = {.msg_iov = &buffer,
                                           .msg_iovlen = 1,
                                           .msg_control = &control,
                                           .msg_controllen = sizeof control}};

static void fill(struct cmsghdr* part, int type, const void* data, size_t size) {
  *part = (struct cmsghdr){.cmsg_len = CMSG_LEN(size), .cmsg_level = SOL_SOCKET, .cmsg_type = type};
  memcpy(CMSG_DATA(part), data, size);
}

static void answer(int socket) {
  int passed = -1;
  EXPECT_EQ(recvmsg(socket, &batch.msg_hdr, 0), 1);
  memcpy(&passed, CMSG_DATA(&control.first), sizeof passed);
  usleep(50000);
  EXPECT_EQ(write(passed, "x", 1), 1);
  _exit(0);
}

int main(int argc, char** argv) {
  int sockets[2];
  EXPECT_OK(socketpair(AF_UNIX, SOCK_DGRAM, 0, sockets));
  if (fork() == 0) {
    answer(sockets[1]);
  }
  int ends[2];
  EXPECT_OK(pipe(ends));
  const struct ucred own = {getpid(), getuid(), getgid()};
  fill(&control.first, SCM_CREDENTIALS, &own, sizeof own);
  fill(CMSG_NXTHDR(&batch.msg_hdr, &control.first), SCM_RIGHTS, &ends[1], sizeof ends[1]);
  EXPECT_EQ(strcmp(argv[argc - 1], "sendmsg") == 0 ? sendmsg(sockets[0], &batch.msg_hdr, 0)
                                                   : sendmmsg(sockets[0], &batch, 1, 0),
            1);
  EXPECT(read(ends[0], &byte, 1) == 1 && byte == 'x');
}
