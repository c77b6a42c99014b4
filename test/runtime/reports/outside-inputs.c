// What comes from outside the schedule marks the run, and what is the same every time does not.
// RUN: %cc %s -o %t
// RUN: %virtual:random=real %t 2>&1 | FileCheck %s --implicit-check-not=WARNING
#include <dlfcn.h>
#include <fcntl.h>
#include <semaphore.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/wait.h>

#include "testing.h"

static void read_from(int fd) {
  char byte;
  EXPECT_EQ(read(fd, &byte, 1), 1);
}

static void wait_for_another_process(void) {
  sem_t* shared =
      mmap(NULL, sizeof *shared, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  EXPECT_OK(sem_init(shared, 1, 0));
  if (fork() == 0) {
    _exit(sem_post(shared));
  }
  EXPECT_OK(sem_wait(shared));
  EXPECT(wait(NULL) > 0);
}

int main(int argc, char** argv) {
  (void)argc;
  int ends[2];
  EXPECT_OK(pipe(ends));
  EXPECT_EQ(write(ends[1], "ab", 2), 2);
  read_from(open(argv[0], O_RDONLY));
  read_from(open("/dev/zero", O_RDONLY));
  read_from(ends[0]);
  char byte;
  EXPECT_EQ(pread(open(argv[0], O_RDONLY), &byte, 1, 1), 1);
  EXPECT_EQ(byte, 'E');
  // CHECK: WARNING: not repeatable at outside-inputs.c:{{.*}} read takes input from outside
  read_from(open("/dev/urandom", O_RDONLY));
  // CHECK: WARNING: not repeatable at outside-inputs.c:[[#@LINE+1]]: pread takes input from a device
  EXPECT_EQ(pread(open("/dev/urandom", O_RDONLY), &byte, 1, 0), 1);

  // CHECK: WARNING: {{.*}} a clock that is not virtual
  clockid_t clock;
  EXPECT_OK(clock_getcpuclockid(getppid(), &clock));
  read_clock(clock);

  // CHECK: WARNING: {{.*}} shared with other processes
  EXPECT(sem_open("/drts-test-has-no-such-semaphore", 0) == SEM_FAILED);
  EXPECT_EQ(errno, ENOENT);
  // CHECK: WARNING: {{.*}} fork shares memory with the child
  wait_for_another_process();

  // CHECK: WARNING: {{.*}} RTLD_DEEPBIND lets a library's calls bypass drts
  EXPECT(dlopen("libm.so.6", RTLD_NOW | RTLD_DEEPBIND) != NULL);
  // CHECK: WARNING: a socket's timestamps are the real time
  EXPECT_OK(socketpair(AF_UNIX, SOCK_DGRAM, 0, ends));
  EXPECT_OK(setsockopt(ends[0], SOL_SOCKET, SO_TIMESTAMPNS, &(int){1}, sizeof(int)));
}
