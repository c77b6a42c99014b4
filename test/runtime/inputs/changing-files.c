// With no recording, a file counts as given unless it varies. The times of the program's own files
// go by its clock.
// RUN: rm -rf %t && mkdir %t && cd %t && %cc %s -o app && echo old > given
// RUN: %both-clocks ./app own
//
// RUN: %exits 85 %virtual:strict=on ./app /proc/stat | FileCheck %s --check-prefix=KERNEL
// KERNEL: changing-files.c:{{[0-9]+}}: fopen takes input from /proc/stat, which record=FILE
// RUN: %virtual:strict=on ./app /proc/sys/kernel/ostype
// RUN: %virtual:strict=on ./app given
//
// Another process changes it while the program waits for the end of a pipe.
// DEFINE: %{changed} = { until test -e opened; do sleep 0.01; done; sleep 0.02; echo new >> given; rm opened; }
// RUN: %{changed} | %exits 85 %virtual:strict=on ./app watch | FileCheck %s --check-prefix=CHANGED
// CHANGED: a read takes input from {{.*}}/given as another process changes it
// RUN: echo old > given && %{changed} | %virtual:strict=on:record=rec ./app watch > out
// RUN: grep -x new out && rm given && %virtual:replay=rec:sandbox=. ./app watch | diff out -
//
// A disk that is full is an input too.
// RUN: (trap '' XFSZ; %virtual:record=rec ./app full) | grep -x 'failed at 1'
// RUN: %virtual:replay=rec:sandbox=. ./app full replayed | grep -x 'failed at 1'
#include <fcntl.h>
#include <sys/resource.h>
#include <sys/stat.h>

#include "testing.h"

static char text[4096];

static int64_t modified(const char* path) {
  struct stat file;
  EXPECT_OK(stat(path, &file));
  EXPECT_EQ(file.st_atim.tv_nsec, file.st_mtim.tv_nsec);
  return file.st_mtim.tv_sec * DRTS_MS(1000) + file.st_mtim.tv_nsec;
}

static void use_own_file(void) {
  const int fd = open("own", O_RDWR | O_CREAT | O_TRUNC, 0600);
  usleep(20000);
  const int64_t before = read_clock(CLOCK_REALTIME);
  EXPECT_EQ(write(fd, "x", 1), 1);
  usleep(5000);
  EXPECT_FROM(modified("own"), before, SLACK);
  EXPECT_EQ(read(open("own", O_RDONLY), text, sizeof text), 1);
  const struct timespec given[2] = {{77, 5}, {77, 5}};
  EXPECT_OK(futimens(fd, given));
  EXPECT_EQ(modified("own"), DRTS_MS(77000) + 5);
}

int main(int argc, char** argv) {
  if (strcmp(argv[1], "own") == 0) {
    use_own_file();
  } else if (strcmp(argv[1], "watch") == 0) {
    const int fd = open("given", O_RDONLY);
    EXPECT_OK(close(creat("opened", 0600)));
    EXPECT_EQ(read(STDIN_FILENO, text, 1), 0);
    printf("%.*s", (int)read(fd, text, sizeof text), text);
  } else if (strcmp(argv[1], "full") == 0) {
    const int fd = creat("log", 0600);
    const rlim_t limit = argc > 2 ? RLIM_INFINITY : 1 << 20;
    EXPECT_OK(setrlimit(RLIMIT_FSIZE, &(struct rlimit){limit, RLIM_INFINITY}));
    EXPECT_EQ(lseek(fd, (1 << 20) - 1, SEEK_SET), (1 << 20) - 1);
    int written = 0;
    while (written < 3 && write(fd, "x", 1) == 1) {
      written++;
    }
    printf("failed at %d\n", written);
  } else {
    EXPECT(fgets(text, sizeof text, fopen(argv[1], "r")) != NULL);
  }
}
