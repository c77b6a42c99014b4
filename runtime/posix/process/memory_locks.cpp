// Locking memory. Like a priority, it succeeds without privilege, and Linux is asked as well only
// where that helps the program to be on time and cannot make a later call fail. Limits on memory
// are here too, since both must allow for the fence of platform/placement.h.
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include "host/export.h"
#include "host/state.h"
#include "platform/placement.h"
#include "platform/real_function.h"
#include "platform/sanitizer.h"

namespace drts::posix {
namespace {

// Whether the limit on locked memory leaves room for so much more.
bool can_lock(size_t size) {
  void* const probe =
      mmap(nullptr, size, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_LOCKED, -1, 0);
  return probe != MAP_FAILED && munmap(probe, size) == 0;
}

// Whether a mapping, such as a thread's stack, could fail for the limit after mlockall(MCL_FUTURE).
// It must be known beforehand, since the only way back would undo the program's other locks too.
bool is_limited() {
  rlimit limit{};
  return getrlimit(RLIMIT_MEMLOCK, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY &&
         !can_lock(std::min<rlim_t>(limit.rlim_cur, SIZE_MAX / 2) + getpagesize());
}

template <typename Visit>
void for_each_mapping_but_the_fence(Visit visit) {
  platform::for_each_mapping([&](const platform::Mapping& mapping) {
    if (!platform::is_fence(mapping)) {
      visit(mapping.begin, mapping.end - mapping.begin);
    }
  });
}

size_t mapped_bytes() {
  size_t total = 0;
  for_each_mapping_but_the_fence([&](uintptr_t, size_t size) { total += size; });
  return total;
}

// Pages are locked as they are touched, or each thread would cost its whole stack.
//
// Linux's own MCL_CURRENT would lock the fence too. Before Linux 5.18, the process would then take
// hours to exit, and could not be killed, while the kernel unlocked those terabytes page by page.
// The same goes for a sanitizer's shadow memory.
void lock_all(int flags) {
  const bool locks_future = (flags & MCL_FUTURE) != 0;
  if (platform::has_sanitizer() || (is_limited() && (locks_future || !can_lock(mapped_bytes())))) {
    return;
  }
  if ((flags & MCL_CURRENT) != 0) {
    for_each_mapping_but_the_fence([](uintptr_t begin, size_t size) {
      platform::system_call(SYS_mlock2, begin, size, MLOCK_ONFAULT);
    });
  }
  if (locks_future) {
    DRTS_REAL(mlockall)(MCL_FUTURE | MCL_ONFAULT);
  }
}

// Only a range that is not mapped is an error.
int forgive_refusal(int result, const void* start, size_t size, int saved_errno) {
  if (result != 0 && errno == EINVAL) {
    return -1;
  }
  const size_t offset = reinterpret_cast<uintptr_t>(start) % getpagesize();
  char* const page = const_cast<char*>(static_cast<const char*>(start)) - offset;
  if (result != 0 && msync(page, size + offset, MS_ASYNC) != 0) {
    return -1;
  }
  errno = saved_errno;
  return 0;
}

}  // namespace

DRTS_INTERCEPTOR int mlockall(int flags) noexcept {
  if ((flags & ~(MCL_CURRENT | MCL_FUTURE | MCL_ONFAULT)) != 0 || (flags & ~MCL_ONFAULT) == 0) {
    errno = EINVAL;
    return -1;
  }
  const int saved_errno = errno;
  if (!host::options.clock.is_virtual) {
    lock_all(flags);
  }
  errno = saved_errno;
  return 0;
}

DRTS_INTERCEPTOR int mlock(const void* start, size_t size) noexcept {
  const int saved_errno = errno;
  return forgive_refusal(DRTS_REAL(mlock)(start, size), start, size, saved_errno);
}

DRTS_INTERCEPTOR int mlock2(const void* start, size_t size, unsigned flags) noexcept {
  const int saved_errno = errno;
  return forgive_refusal(DRTS_REAL(mlock2)(start, size, flags), start, size, saved_errno);
}

// A limit on the address space counts what is only fenced off too.
#define DRTS_SET_LIMIT(name)                                                    \
  DRTS_INTERCEPTOR_AS(int, name, int resource, const void* limit) {             \
    if (resource == RLIMIT_AS) {                                                \
      platform::remove_fence();                                                 \
    }                                                                           \
    return DRTS_REAL_AS(decltype(&interceptor_##name), #name)(resource, limit); \
  }
DRTS_SET_LIMIT(setrlimit)
DRTS_SET_LIMIT(setrlimit64)

}  // namespace drts::posix
