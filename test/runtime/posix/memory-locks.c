// Under a limit on locked memory, mlockall keeps the locks that there are, and makes no later
// mapping fail.
// RUN: %cc %s -o %t && env DRTS_OPTIONS=clock=real %t && %virtual %t
#include <linux/capability.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/syscall.h>

#include "testing.h"

// Linux refuses to discard a page that is locked.
static int is_locked(void* page) {
  return madvise(page, getpagesize(), MADV_DONTNEED) != 0;
}

int main(void) {
  struct __user_cap_header_struct header = {_LINUX_CAPABILITY_VERSION_3, 0};
  struct __user_cap_data_struct none[2] = {0};
  EXPECT_OK(syscall(SYS_capset, &header, none));
  const struct rlimit limit = {getpagesize(), getpagesize()};
  EXPECT_OK(setrlimit(RLIMIT_MEMLOCK, &limit));

  void* const secret = mmap(NULL, 1, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  EXPECT(!is_locked(secret));
  EXPECT_OK(mlock(secret, 1));
  for (int flags = MCL_CURRENT; flags <= (MCL_CURRENT | MCL_FUTURE); flags++) {
    EXPECT_OK(mlockall(flags));
    EXPECT(is_locked(secret));
    EXPECT(mmap(NULL, 1 << 20, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0) != MAP_FAILED);
  }
  return 0;
}
