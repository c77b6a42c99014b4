// drts profile records a program that takes input from outside, and times the replays.
// RUN: rm -rf %t && mkdir -p %t/tmp && cd %t
// RUN: drts-clang -O1 -D_GNU_SOURCE -I %inputs %s -o app
// DEFINE: %{with-peer} = env TMPDIR=%t/tmp /usr/bin/python3 %S/Inputs/with_peer.py
// DEFINE: %{profile} = drts profile -o app.profile --runs 2
//
// RUN: %{with-peer} %{profile} -- ./app always 2>&1 | FileCheck %s
// CHECK: the program takes input from outside, so one run is recorded
// CHECK: timed in 2 runs
//
// The recording may hold keys, and is not left behind.
// RUN: rmdir tmp && mkdir tmp
//
// The first run may have been over before any input came.
// RUN: %{with-peer} %{profile} --isolate off -- ./app later 2>&1 | FileCheck %s
//
// A program that takes none stays isolated.
// RUN: rmdir has-run && %{with-peer} %{profile} -- ./app later 2>&1 | not grep recorded
// RUN: test ! -e has-run
//
// A run under a schedule file is not recorded unasked, and the error names the flag.
// RUN: echo '{"version": 1, "departures": []}' > schedule
// RUN: %exits 2 %{profile} --schedule schedule --random real -- ./app random 0 \
// RUN:   | FileCheck %s --check-prefix=DIFFER
// DIFFER: ERROR: the runs of './app' differ
// DIFFER-NEXT: which --record FILE would keep
#include <arpa/inet.h>
#include <sys/random.h>
#include <sys/stat.h>

#include "testing.h"

int main(int argc, char** argv) {
  EXPECT_EQ(argc, 3);
  unsigned answer = 1;
  if (strcmp(argv[1], "random") == 0) {
    EXPECT_EQ(getrandom(&answer, sizeof answer, 0), sizeof answer);
  } else if (strcmp(argv[1], "always") == 0 || mkdir("has-run", 0700) != 0) {
    const struct sockaddr_in peer = {.sin_family = AF_INET,
                                     .sin_port = htons(atoi(argv[2])),
                                     .sin_addr = {htonl(INADDR_LOOPBACK)}};
    const int fd = socket(AF_INET, SOCK_DGRAM, 0);
    EXPECT_EQ(sendto(fd, "?", 1, 0, (const struct sockaddr*)&peer, sizeof peer), 1);
    EXPECT_EQ(recv(fd, &answer, sizeof answer, 0), sizeof answer);
  }
  work(DRTS_US(100) * (1 + answer % 100) + answer % 99991);
  return 0;
}
