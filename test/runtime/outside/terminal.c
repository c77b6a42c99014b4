// A task that waits for standard input or a serial line lets the others run. The replay needs
// neither.
// RUN: %cc %s -o %t
// RUN: rm -f %t.fifo %t.ran; mkfifo %t.fifo
// RUN: (until test -e %t.ran; do sleep 0.01; done; echo 12 knots; echo -n packet > %t.fifo) \
// RUN:   | DRTS_OPTIONS=record=%t.rec timeout 60 %t %t.fifo %t.ran > %t.out
// RUN: FileCheck %s < %t.out
// RUN: rm %t.fifo; %virtual:replay=%t.rec %t %t.fifo %t.ran < /dev/null | cmp %t.out -
// CHECK: 12 knots after {{[1-9][0-9]*}} jobs
// CHECK: packet
// CHECK: absent device: No such file
// CHECK: pseudo-terminal 1, silent for 100 ms
#include <fcntl.h>
#include <termios.h>

#include "testing.h"

static volatile int jobs;

static void* beat(void* marker) {
  for (;; jobs++) {
    usleep(1000);
    if (jobs == 3) {
      fclose(fopen(marker, "w"));
    }
  }
  return NULL;
}

int main(int argc, char** argv) {
  (void)argc;
  start(1, beat, argv[2]);
  int speed = 0;
  char text[16] = "";
  EXPECT_EQ(scanf("%d %15s", &speed, text), 2);  // NOLINT(cert-err34-c)
  printf("%d %s after %d jobs\n", speed, text, jobs);

  memset(text, 0, sizeof text);
  EXPECT_EQ(fread(text, 1, sizeof text - 1, fopen(argv[1], "r")), 6);
  printf("%s after %d jobs\n", text, jobs);
  EXPECT_EQ(open("/dev/drts-absent", O_RDWR), -1);
  printf("absent device: %s\n", strerror(errno));

  const int line = open("/dev/ptmx", O_RDWR | O_NOCTTY);
  struct termios settings;
  EXPECT_OK(tcgetattr(line, &settings));
  cfmakeraw(&settings);
  settings.c_cc[VMIN] = 0;
  settings.c_cc[VTIME] = 1;
  EXPECT_OK(tcsetattr(line, TCSANOW, &settings));
  const int64_t began = now();
  EXPECT_EQ(read(line, text, 1), 0);
  printf("pseudo-terminal %d, silent for %d ms\n", isatty(line),
         (int)((now() - began) / DRTS_MS(1)));
}
