// Under a limit on locked memory, mlockall keeps the locks that there are, and makes no later
// mapping fail. With no limit, it locks the program's memory, but not the terabytes that drts
// reserves: an older Linux would take hours to unlock those at the exit.
// RUN: %cc %s -o %t && env DRTS_OPTIONS=clock=real %t && %virtual %t
// RUN: %if ipc-lock %{ env DRTS_OPTIONS=clock=real %t unlimited %}
#include <linux/capability.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/syscall.h>

#include "testing.h"

// Linux refuses to discard a page that is locked.
static int is_locked(void* page) {
  return madvise(page, getpagesize(), MADV_DONTNEED) != 0;
}

static void* map_page(void) {
  return mmap(NULL, 1, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
}

static long locked_kib(void) {
  FILE* const status = fopen("/proc/self/status", "r");
  char line[256] = "";
  while (strncmp(line, "VmLck:", 6) != 0) {
    EXPECT(fgets(line, sizeof line, status) != NULL);
  }
  fclose(status);
  return strtol(line + 6, NULL, 10);
}

static void lock_without_limit(void) {
  void* const earlier = map_page();
  EXPECT_OK(mlockall(MCL_CURRENT));
  EXPECT(is_locked(earlier) && !is_locked(map_page()));
  EXPECT_OK(mlockall(MCL_CURRENT | MCL_FUTURE));
  EXPECT(is_locked(map_page()));
  EXPECT_FROM(locked_kib(), 1, 4 << 20);
}

int main(int argc, char** argv) {
  if (strcmp(argv[argc - 1], "unlimited") == 0) {
    lock_without_limit();
    return 0;
  }
  struct __user_cap_header_struct header = {_LINUX_CAPABILITY_VERSION_3, 0};
  struct __user_cap_data_struct none[2] = {0};
  EXPECT_OK(syscall(SYS_capset, &header, none));
  const struct rlimit limit = {getpagesize(), getpagesize()};
  EXPECT_OK(setrlimit(RLIMIT_MEMLOCK, &limit));

  void* const secret = map_page();
  EXPECT(!is_locked(secret));
  EXPECT_OK(mlock(secret, 1));
  for (int flags = MCL_CURRENT; flags <= (MCL_CURRENT | MCL_FUTURE); flags++) {
    EXPECT_OK(mlockall(flags));
    EXPECT(is_locked(secret));
    EXPECT(mmap(NULL, 1 << 20, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0) != MAP_FAILED);
  }
  return 0;
}
