// A replay changes no live file, and reads back what it has written.
// RUN: %cc %s -o %t
// RUN: %S/Inputs/keeps-files %t.d %t | FileCheck %s
// RUN: FileCheck --check-prefix=LOG %s < %t.d/changes/log
// CHECK: done
// LOG: flight
// LOG-NEXT: again
//
// RUN: %cc -D_FORTIFY_SOURCE=2 -D_FILE_OFFSET_BITS=64 %s -o %t.fortified
// RUN: %S/Inputs/keeps-files %t.d %t.fortified | FileCheck %s
#include <dirent.h>
#include <fcntl.h>
#include <ftw.h>
#include <glob.h>
#include <limits.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/time.h>
#include <sys/un.h>
#include <sys/xattr.h>

#include "testing.h"

static int holds(const char* path, const char* text) {
  char found[64] = "";
  FILE* file = fopen(path, "r");
  EXPECT(file != NULL && fread(found, 1, sizeof found - 1, file) < sizeof found);
  fclose(file);
  return strcmp(found, text) == 0;
}

static struct stat status_of(const char* path) {
  struct stat status;
  EXPECT_OK(lstat(path, &status));
  return status;
}

static int count_entries(DIR* folder) {
  int count = -2;
  while (readdir(folder) != NULL) {
    ++count;
  }
  return count;
}

static void write_files(void) {
  char text[16] = "";
  const int reader = open("log", O_RDONLY);
  EXPECT_EQ(read(reader, text, sizeof text), 7);
  FILE* log = fopen("c/c", "a");
  fputs("again\n", log);
  EXPECT(freopen("b", "w", log) == log);
  fputs("new", log);
  fclose(log);
  EXPECT_EQ(read(reader, text, sizeof text), 6);
  EXPECT(holds("log", "flight\nagain\n") && holds("b", "new"));

  EXPECT_EQ(write(3, "more", 4), 4);
  EXPECT(holds("inherited", "flight\nmore"));

  char* shared = mmap(NULL, 7, PROT_WRITE, MAP_SHARED, open("a/a", O_RDWR), 0);
  shared[0] = 's';
  EXPECT(holds("a/a", "slight\n"));
  EXPECT_OK(truncate("link/c", 3));
  EXPECT(holds("a/b/c", "fli"));
  EXPECT_ERRNO(open("c/b", O_WRONLY | O_CREAT | O_EXCL, 0600), EEXIST);
  EXPECT_OK(close(creat("made", 0600)));
  EXPECT_OK(syscall(SYS_unlinkat, AT_FDCWD, "made", 0));
  EXPECT_ERRNO(access("made", F_OK), ENOENT);
}

static void change_attributes(void) {
  const int fd = open("c/b", O_RDONLY);
  EXPECT_OK(fchmod(fd, 0600));
  EXPECT_EQ(status_of("c/b").st_mode & 0777, 0600);
  EXPECT_OK(futimens(fd, (struct timespec[]){{5, 0}, {6, 0}}));
  EXPECT_EQ(status_of("c/b").st_mtime, 6);
  EXPECT_OK(chmod("empty", 0711));
  EXPECT_EQ(status_of("empty").st_mode & 0777, 0711);
  EXPECT_OK(lutimes("link", (struct timeval[]){{7, 0}, {8, 0}}));
  EXPECT_EQ(status_of("link").st_mtime, 8);
  EXPECT_OK(chown("b", -1, -1));
  if (setxattr("a/a", "user.mark", "x", 1, 0) == 0) {
    EXPECT_EQ(getxattr("a/a", "user.mark", NULL, 0), 1);
  }
}

static void make_special_files(void) {
  char file[] = "a/XXXXXX.txt";
  char folder[] = "a/XXXXXX";
  EXPECT_EQ(write(mkstemps(file, 4), "t", 1), 1);
  EXPECT(holds(file, "t") && mkdtemp(folder) != NULL && S_ISDIR(status_of(folder).st_mode));
  EXPECT(fputs("t", tmpfile()) >= 0);
  EXPECT_OK(mkfifo("fifo", 0600));
  EXPECT(S_ISFIFO(status_of("fifo").st_mode));
  EXPECT_OK(link("c/b", "twin"));
  EXPECT_EQ(status_of("c/b").st_nlink, 2);
  const struct sockaddr_un address = {AF_UNIX, "socket"};
  EXPECT_OK(bind(socket(AF_UNIX, SOCK_DGRAM, 0), (const void*)&address, sizeof address));
  EXPECT_OK(unlink("socket"));
}

static int remove_one(const char* path, const struct stat* status, int type, struct FTW* place) {
  EXPECT_EQ(S_ISDIR(status->st_mode), type == FTW_DP);
  EXPECT(strchr(path + place->base, '/') == NULL);
  return remove(path);
}

static void use_folders(void) {
  char home[4096];
  char here[4096];
  EXPECT(getcwd(home, sizeof home) != NULL);
  DIR* folder = opendir("empty");
  EXPECT_EQ(count_entries(folder), 0);
  EXPECT_OK(mkdirat(dirfd(folder), "new", 0700));
  rewinddir(folder);
  EXPECT_EQ(count_entries(folder), 1);

  EXPECT_OK(chdir("empty/new"));
  EXPECT(getcwd(here, sizeof here) != NULL && strcmp(here + strlen(home), "/empty/new") == 0);
  EXPECT_OK(symlink("../../c", "up"));
  EXPECT(realpath("up/c", here) != NULL && strcmp(here + strlen(home), "/log") == 0);
  EXPECT_OK(chdir("../.."));

  glob_t found;
  EXPECT_OK(glob("e*/*/u?", 0, NULL, &found));
  EXPECT_OK(strcmp(found.gl_pathv[0], "empty/new/up"));
  EXPECT_OK(rename("c", "moved"));
  EXPECT(holds("moved/b", "flight\n"));
  EXPECT_OK(nftw("a", remove_one, 8, FTW_DEPTH | FTW_PHYS));
  EXPECT_OK(mkdir("a", 0700));
  EXPECT_EQ(count_entries(opendir("a")), 0);
}

static void* change_files(void* unused) {
  write_files();
  change_attributes();
  make_special_files();
  return unused;
}

int main(void) {
  pthread_attr_t small_stack;
  pthread_attr_init(&small_stack);
  EXPECT_OK(pthread_attr_setstacksize(&small_stack, PTHREAD_STACK_MIN));
  pthread_t thread;
  EXPECT_OK(pthread_create(&thread, &small_stack, change_files, NULL));
  EXPECT_OK(pthread_join(thread, NULL));
  use_folders();
  puts("done");
}
