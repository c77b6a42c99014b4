// A recording keeps what was read from any file, and replays on a machine that has none of them.
// RUN: rm -rf %t && mkdir -p %t/flight/data/maps %t/quiet && cd %t && export TMPDIR=%t
// RUN: %cc %s -o app && %cc -O0 %s -o debug
// RUN: cd flight && seq 5000 > data/table && echo north > data/maps/a && : > data/maps/b && ln -s table data/link
// RUN: drts run --strict on --record ../rec -- ../app 3< data/maps/a > ../out
// RUN: FileCheck %s < ../out && grep -x logged data/maps/log
// RUN: cd .. && rm -r flight && mkdir flight && cd flight && \
// RUN:   %virtual:replay=../rec:inputs_only=on:sandbox=../quiet ../app | diff ../out - && cd .. && rm -r flight
// RUN: %both-clocks --options replay=rec:sandbox=quiet ./debug | grep -F -x -f out | diff out -
// RUN: %virtual:replay=rec ./app > /dev/null && grep -x logged drts-replays-*/*/files/%t/data/maps/log
// RUN: %virtual:replay=rec:inputs_only=on ./app 2> /dev/null | diff out -
// RUN: %if aarch64 %{ %cc %target-aarch64 %s -o other && \
// RUN:   %virtual:replay=rec %run-aarch64 ./other | diff out - %}
// RUN: %if i686 %{ %cc %target-i686 %s -o other && %virtual:replay=rec ./other | diff out - %}
// RUN: %if arm %{ %cc %target-arm -D_TIME_BITS=64 -D_FILE_OFFSET_BITS=64 %s -o other && \
// RUN:   %virtual:replay=rec %run-arm ./other | diff out - %}
#include <dirent.h>
#include <fcntl.h>
#include <ftw.h>
#include <glob.h>
#include <limits.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <sys/uio.h>
#include <sys/utsname.h>

#include "testing.h"

static char text[PATH_MAX];

static void read_contents(void) {
  FILE* const table = fopen("data/table", "r");
  int sum = 0;
  while (fgets(text, sizeof text, table) != NULL) {
    sum += atoi(text);
  }
  EXPECT_OK(fseek(table, -5, SEEK_END));
  // CHECK: sum 12502500 at 23888
  printf("sum %d at %ld\n", sum, ftell(table));
  EXPECT_OK(fclose(table));

  const int fd = open("data/link", O_RDONLY);
  const char* const mapped = mmap(NULL, 23893, PROT_READ, MAP_PRIVATE, fd, 0);
  EXPECT_EQ(pread(fd, text, 2, 18), 2);
  EXPECT_EQ(read(3, text + 2, 5), 5);
  const struct iovec buffer = {text, 1};
  EXPECT_ERRNO(readv(fd, &buffer, -1), EINVAL);
  // CHECK-NEXT: 10north 5000
  printf("%.7s %.4s\n", text, mapped + 23888);

  const int uptime = open("/proc/uptime", O_RDONLY);
  // CHECK-NEXT: up {{[0-9]+}}.
  printf("up %.*s", (int)read(uptime, text, sizeof text), text);
  EXPECT_ERRNO(open("app", O_RDONLY), ENOENT);
}

static int count_entry(const char* path, const struct stat* status, int type, struct FTW* place) {
  printf("walked %s %d %d %d\n", path, type, place->level,
         type == FTW_F ? (int)status->st_size : 0);
  return 0;
}

static void read_names(void) {
  struct dirent** list = NULL;
  EXPECT_EQ(scandir("data/maps", &list, NULL, alphasort), 4);
  glob_t found;
  EXPECT_OK(glob("data/*/a", 0, NULL, &found));
  // CHECK-NEXT: b data/maps/a table
  printf("%s %s %.*s\n", list[3]->d_name, found.gl_pathv[0],
         (int)readlink("data/link", text, sizeof text), text);
  // CHECK-NEXT: /flight/data/table
  puts(realpath("data/link", text));
  // CHECK-COUNT-6: walked data
  EXPECT_OK(nftw("data", count_entry, 4, FTW_PHYS));
}

static void read_attributes(void) {
  struct stat file;
  struct statvfs disk;
  struct utsname names;
  EXPECT_OK(stat("data/table", &file));
  EXPECT_OK(statvfs("data", &disk));
  EXPECT_OK(uname(&names));
  // CHECK-NEXT: 23893 bytes
  printf("%d bytes of %lld.%ld, %u free on %s\n", (int)file.st_size, (long long)file.st_mtim.tv_sec,
         (long)file.st_mtim.tv_nsec, (unsigned)disk.f_bfree, names.machine);
  EXPECT_OK(access("data/maps", W_OK));
}

static void write_files(void) {
  EXPECT_OK(mkdir("../made", 0700));
  EXPECT_OK(unlink("data/maps/b"));
  FILE* const log = fopen("data/maps/log", "wx");
  EXPECT(fputs("logged\n", log) >= 0 && fclose(log) == 0);
  EXPECT(mkstemp(strcpy(text, "data/XXXXXX")) >= 0);
  puts(text);
}

int main(void) {
  read_contents();
  read_names();
  read_attributes();
  write_files();
}
