// Random calls on a small tree give in a replay just what Linux gave the recorded run.
// RUN: %cc %s -o %t
// RUN: for seed in 1 2 3 4 5 6; do %S/Inputs/keeps-files %t.d %t $seed || exit; done > %t.out
// RUN: for call in 0 1 2 3 4 5 6 7 8 9; do grep -q "^$call .*: ok" %t.out || exit; done
#include <dirent.h>
#include <fcntl.h>
#include <sys/stat.h>

#include "testing.h"

static unsigned state;

static unsigned draw(unsigned limit) {
  state = state * 1103515245 + 12345;
  return (state >> 16) % limit;
}

// No path and no link leads upwards, so all stay in the tree.
static void draw_path(char* path) {
  static const char* const names[] = {"a", "b", "c", "a", "b", "link", "empty"};
  strcpy(path, names[draw(7)]);
  for (unsigned depth = draw(5) / 2; depth > 0; --depth) {
    strcat(strcat(path, "/"), names[draw(3)]);
  }
}

static int list(const char* path) {
  struct dirent** entries;
  const int count = scandir(path, &entries, NULL, alphasort);
  for (int i = 0; i < count; ++i) {
    printf("%s/%d ", entries[i]->d_name, entries[i]->d_type);
  }
  return count;
}

static int append(const char* path, int flags) {
  const int fd = open(path, O_WRONLY | O_APPEND | flags, 0644);
  return fd < 0 || write(fd, "x", 1) != 1 ? -1 : close(fd);
}

static int act(unsigned call, const char* path, const char* other) {
  struct stat status;
  switch (call) {
    case 0:
      return mkdir(path, 0755);
    case 1:
      return rmdir(path);
    case 2:
      return unlink(path);
    case 3:
      return rename(path, other);
    case 4:
      return symlink(other, path);
    case 5:
      return append(path, O_CREAT);
    case 6:
      return append(path, O_TRUNC);
    case 7:
      return list(path);
    case 8:
      return list(".");
    default:
      return stat(path, &status) != 0
                 ? -1
                 : printf("%o %d ", status.st_mode, S_ISREG(status.st_mode) * (int)status.st_size);
  }
}

int main(int argc, char** argv) {
  EXPECT_EQ(argc, 2);
  state = atoi(argv[1]);
  EXPECT_OK(unlink("c/c"));
  for (int step = 0; step < 400; ++step) {
    char path[32];
    char other[32];
    const unsigned call = draw(10);
    draw_path(path);
    draw_path(other);
    printf("%u %s %s ", call, path, other);
    printf(": %s\n", act(call, path, other) >= 0 ? "ok" : strerrorname_np(errno));
  }
}
