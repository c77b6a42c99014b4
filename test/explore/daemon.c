// A daemon that one run has started is gone before the next. Here it would keep a lock from it.
//
// RUN: drts-clang -O1 %s -o %t
// RUN: %explore --runs 10 --strategy seeds -- %t %t.lock < /dev/null | grep 'No failure in 10 runs'
// RUN: flock --nonblock %t.lock true
#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

int main(int argc, char** argv) {
  int started[2];
  if (pipe(started) != 0 ||
      flock(open(argv[argc - 1], O_RDONLY | O_CREAT, 0600), LOCK_EX | LOCK_NB) != 0) {
    return 1;
  }
  if (fork() == 0) {
    setsid();
    write(started[1], "x", 1);
    execlp("sleep", "sleep", "60", NULL);
  }
  char byte = 0;
  return read(started[0], &byte, 1) != 1;
}
