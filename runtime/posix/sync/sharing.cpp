#include "posix/sync/sharing.h"

#include <sys/mman.h>
#include <unistd.h>

#include <bit>
#include <cerrno>
#include <cstdint>
#include <functional>

#include "host/repeatability.h"
#include "platform/addresses.h"
#include "platform/placement.h"
#include "sandbox/state.h"

extern "C" const char __executable_start[], _end[];

namespace drts::posix {
namespace {

// Whether it is among the program's variables, on its main heap, or on the main stack.
bool is_surely_private(const void* object) {
  const std::less<const void*> below;
  return (!below(object, __executable_start) && below(object, _end)) ||
         (!below(object, platform::start_of_heap()) && below(object, sbrk(0))) ||
         platform::is_on_main_stack(object);
}

}  // namespace

bool check_sharing(const void* object) {
  if (is_surely_private(object)) {
    return false;
  }
  note_shared_object();
  return true;
}

// Linux makes a second view of a page only if its mapping is shared.
bool is_in_shared_mapping(const void* object) {
  if (is_surely_private(object)) {
    return false;
  }
  const int saved_errno = errno;
  const auto size = static_cast<uintptr_t>(getpagesize());
  void* const page = std::bit_cast<void*>(reinterpret_cast<uintptr_t>(object) & -size);
  void* const view = mremap(page, 0, size, MREMAP_MAYMOVE);
  errno = saved_errno;
  return view != MAP_FAILED && munmap(view, size) == 0;
}

void note_shared_object() {
  if (!sandbox::is_on || sandbox::shares_live_object) {
    host::note_outside_input("a lock or semaphore is shared with other processes");
  }
}

}  // namespace drts::posix
