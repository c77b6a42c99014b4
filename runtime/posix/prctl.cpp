// prctl, which is another way to name a thread.
#include <sys/prctl.h>

#include <cstring>

#include "host/call.h"
#include "host/naming.h"
#include "platform/real_function.h"

namespace drts::posix {

DRTS_INTERCEPTOR_AS(int, prctl, int option, const char* name, long b, long c, long d) {
  const int result = DRTS_REAL(prctl)(option, name, b, c, d);
  if (option == PR_SET_NAME && result == 0) {
    constexpr size_t kLongestName = 15;
    const host::Call call("prctl");
    if (call.is_task()) {
      host::rename_task(call.thread(), {name, strnlen(name, kLongestName)});
    }
  }
  return result;
}

#if __TIMESIZE == 32
DRTS_INTERCEPTOR_AS(int, __prctl_time64, int option, const char* name, long b, long c, long d) {
  return interceptor_prctl(option, name, b, c, d);
}
#endif

}  // namespace drts::posix
