// Reading at an offset. That is mostly for files, so drts does not model it, and says so for a
// device.
#include "host/repeatability.h"
#include "posix/descriptors.h"
#include "posix/forward.h"

namespace drts::posix {
namespace {

void check_descriptor(int fd) {
  if (host::running == nullptr) {
    return;
  }
  host::lock_runtime();
  const bool is_device = known_descriptor(fd).kind == Descriptor::Kind::kDevice;
  host::unlock_runtime();
  if (is_device) {
    host::note_outside_input("pread takes input from a device, which no recording keeps; use read");
  }
}

}  // namespace

#define DRTS_PREAD(symbol) DRTS_FORWARD_AFTER(symbol, check_descriptor(static_cast<int>(a)))

DRTS_PREAD(__pread64_chk)
DRTS_PREAD(__pread_chk)
DRTS_PREAD(pread)
DRTS_PREAD(pread64)
DRTS_PREAD(preadv)
DRTS_PREAD(preadv2)
DRTS_PREAD(preadv64)
DRTS_PREAD(preadv64v2)

}  // namespace drts::posix
