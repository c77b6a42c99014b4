// What no recording covers does not go live in a replay either.
// RUN: %cc %s -o %t && rm -rf %t.d && mkdir %t.d && cd %t.d && export TMPDIR=%t.d
//
// A write to /proc goes nowhere.
// RUN: %virtual:record=rec %t setting | grep -x 'renamed, and other to Linux'
// RUN: %virtual:replay=rec %t setting | grep -x 'renamed, and live-world.c.tm to Linux'
//
// Nor does a background task reach a peer, a device or a file.
// RUN: /usr/bin/python3 %S/Inputs/peer.py %virtual:record=rec %t background | grep -x 'socket pipe'
// RUN: rm file
// RUN: /usr/bin/python3 %S/Inputs/peer.py %virtual:replay=rec %t background | grep -x nothing
// RUN: not test -e file
//
// The recorded run is killed before it opens the device.
// RUN: %exits 137 %virtual:record=rec %t cut now
// RUN: /usr/bin/python3 %S/Inputs/peer.py %virtual:replay=rec:summary=json %t cut 2>&1 \
// RUN:   | FileCheck --check-prefix=CUT %s
// RUN: grep '"repeatable": false' json
// CUT: the recording 'rec' was cut short, so the replay stops at
// CUT: nothing
//
// RUN: %virtual:record=rec %t exec && rm file
// RUN: %virtual:replay=rec %t exec 2>&1 | grep 'stops at .*, where the program executes another'
// RUN: not test -e file
#include <fcntl.h>
#include <signal.h>
#include <sys/socket.h>
#include <sys/un.h>

#include "testing.h"

static void reach_out(void) {
  EXPECT_OK(drts_background());
  const struct sockaddr_un peer = {AF_UNIX, "socket"};
  const int fd = socket(AF_UNIX, SOCK_DGRAM, 0);
  EXPECT_EQ(sendto(fd, "x", 1, 0, (const void*)&peer, sizeof peer), 1);
  EXPECT_OK(connect(fd, (const void*)&peer, sizeof peer));
  EXPECT_EQ(write(fd, "x", 1), 1);
  EXPECT_EQ(write(open("pipe", O_WRONLY), "x", 1), 1);
  EXPECT_OK(fclose(fopen("file", "w")));
}

int main(int argc, char** argv) {
  if (strcmp(argv[1], "setting") == 0) {
    char name[16] = "";
    EXPECT_EQ(write(open("/proc/self/comm", O_WRONLY), "renamed", 7), 7);
    const int fd = open("/proc/self/comm", O_RDWR);
    EXPECT(read(fd, name, sizeof name - 1) > 0 && write(fd, "other", 5) == 5);
    char real[16] = "";
    EXPECT_OK(pthread_getname_np(pthread_self(), real, sizeof real));
    printf("%.7s, and %s to Linux\n", name, real);
  } else if (strcmp(argv[1], "background") == 0) {
    reach_out();
  } else if (strcmp(argv[1], "cut") == 0) {
    if (argc > 2) {
      raise(SIGKILL);
    }
    EXPECT_EQ(write(open("pipe", O_WRONLY), "x", 1), 1);
  } else {
    EXPECT_ERRNO(execl("/", "folder", NULL), EACCES);
    execlp("touch", "touch", "file", NULL);
  }
}
