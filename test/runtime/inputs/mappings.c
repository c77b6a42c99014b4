// Memory that another process changes is an input. A recording keeps what volatile loads find
// there.
// RUN: rm -rf %t && mkdir %t && cd %t && export TMPDIR=%t
// RUN: %cc %s -o app && %cc -O0 %s -o debug && clang -DPEER -D_GNU_SOURCE %s -o peer
//
// RUN: ./peer %exits 85 %virtual:strict=on ./app registers | FileCheck %s --check-prefix=LIVE
// LIVE: mappings.c:{{[0-9]+}}: {{.*}}/registers is shared with another process, whose changes
// LIVE-SAME: record=FILE would keep
// RUN: ./peer %exits 1 drts verify --runs 2 -- ./app registers < /dev/null | grep 'is shared with'
// RUN: ./peer drts run --strict on --record rec -- ./app registers > out
// RUN: rm registers && %virtual:replay=rec:strict=on ./debug registers | diff out -
// RUN: %virtual:replay=rec:inputs_only=on ./app registers | grep '^sum'
//
// Plain loads are not kept, and the run says so.
// RUN: ./peer %exits 85 drts run --strict on --record rec -- ./app registers plain \
// RUN:   | grep 'keeps only what volatile and atomic loads find'
//
// A file that nobody else opens is no input, and one that somebody opens later is.
// RUN: %both-clocks ./app alone
// RUN: %virtual:record=rec:strict=on ./app alone && rm alone && %virtual:replay=rec ./app alone
// RUN: grep -a mapped drts-replays-*/*/files/%t/alone
// RUN: %exits 85 %virtual:strict=on ./app alone 'cat alone > /dev/null' | grep 'alone is shared'
//
// So it is with a segment. A replay finds what it held, although it has gone.
// RUN: %virtual:strict=on ./app segment | grep -x 'boot 1'
// RUN: %virtual:strict=on:record=rec ./app segment remove | grep -x 'boot 2'
// RUN: %virtual:strict=on:replay=rec ./app segment remove | grep -x 'boot 2'
#include <fcntl.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/shm.h>
#include <sys/wait.h>
#include <unistd.h>

static void* map(const char* path) {
  const int fd = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0600);
  return ftruncate(fd, 4096) == 0 ? mmap(NULL, 4096, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0)
                                  : NULL;
}

#ifdef PEER

// Counts in the file while it runs the command.
int main(int argc, char** argv) {
  volatile unsigned* const registers = map("registers");
  const pid_t child = fork();
  if (child == 0 && argc > 1) {
    return execvp(argv[1], argv + 1);
  }
  int status = 0;
  while (waitpid(child, &status, WNOHANG) == 0) {
    registers[1]++;
    usleep(100);
  }
  return status != 0;
}

#else

#include "testing.h"

static void follow_registers(int is_plain) {
  unsigned* const registers = map("registers");
  unsigned sum = 0;
  for (unsigned changes = 0, last = 0; changes < 20; usleep(100)) {
    const unsigned now = is_plain ? registers[1] : *(volatile unsigned*)&registers[1];
    changes += now != last;
    sum += last = now;
    work(now % 16 * 100);
  }
  printf("sum %u\n", sum);
}

int main(int argc, char** argv) {
  if (strcmp(argv[1], "registers") == 0) {
    follow_registers(argc > 2);
  } else if (strcmp(argv[1], "alone") == 0) {
    strcpy(map("alone"), "mapped");
    EXPECT_OK(close(open("alone", O_RDONLY)));
    EXPECT(argc == 2 || system(argv[2]) == 0);  // NOLINT(*-command-processor)
  } else {
    const int id = shmget(ftok("app", 1), 4096, IPC_CREAT | 0600);
    int* const boots = shmat(id, NULL, 0);
    printf("boot %d\n", ++*boots);
    EXPECT(argc == 2 || shmctl(id, IPC_RMID, NULL) == 0);
  }
}

#endif
