// A replay makes, names and controls terminals from the recording.
// RUN: %cc %s -o %t
// RUN: %virtual:strict=1:record=%t.rec %t > %t.out
// RUN: %virtual:strict=1:replay=%t.rec %t | diff %t.out -
//
// No recording keeps what wordexp's commands print, and a replay runs none.
// RUN: rm -f %t.made
// RUN: %virtual:record=%t.rec %t '$(touch %t.made)' 2>&1 | grep 'not repeatable.*: wordexp'
// RUN: rm %t.made
// RUN: not %virtual:replay=%t.rec:summary=%t.json %t '$(touch %t.made)'
// RUN: grep '"repeatable": false' %t.json && not ls %t.made
// RUN: %virtual:strict=1 %t '$((1 + 2))'
#include <fcntl.h>
#include <pty.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <termios.h>
#include <wordexp.h>

#include "testing.h"

int main(int argc, char** argv) {
  if (argc > 1) {
    wordexp_t words;
    return wordexp(argv[1], &words, 0);
  }
  int master = posix_openpt(O_RDWR | O_NOCTTY);
  EXPECT_OK(grantpt(master) | unlockpt(master));
  int line = open(ptsname(master), O_RDWR | O_NOCTTY);
  EXPECT_OK(tcsendbreak(line, 0) | tcflow(line, TCION));
  EXPECT_ERRNO(tcflow(line, -1), EINVAL);
  EXPECT_ERRNO(tcgetpgrp(line), ENOTTY);
  char name[64];
  EXPECT_EQ(ttyname_r(line, name, 3), ERANGE);
  EXPECT(read(master, name, 1) == 1 && name[0] == '\021');
  EXPECT_OK(strcmp(ttyname(line), ptsname(master)));

  EXPECT_OK(openpty(&master, &line, name, NULL, NULL));
  EXPECT_OK(strcmp(ttyname(line), name));
  struct stat device;
  EXPECT(access(name, W_OK) == 0 && stat(name, &device) == 0 && S_ISCHR(device.st_mode));
  const pid_t child = forkpty(&master, NULL, NULL, NULL);
  if (child == 0) {
    _exit(tcgetpgrp(0) == getpid() ? 7 : 1);
  }
  int status = 0;
  EXPECT(waitpid(child, &status, 0) == child && WEXITSTATUS(status) == 7);
  printf("%s %d %d %d\n", name, master, line, child);
  return 0;
}
