// prctl, which is another way to name a thread.
#include <sys/prctl.h>

#include <cstring>

#include "platform/real_function.h"
#include "port/linux/threads.h"
#include "posix/call.h"
#include "posix/process/kernel_thread.h"
#include "posix/process/naming.h"

namespace drts::posix {

DRTS_INTERCEPTOR_AS(int, prctl, int option, const char* name, long b, long c, long d) {
  option == PR_SET_NAME || option == PR_GET_NAME ? port::go_home() : before_new_attributes();
  const int result = DRTS_REAL(prctl)(option, name, b, c, d);
  if (option == PR_SET_NAME && result == 0) {
    constexpr size_t kLongestName = 15;
    const Call call("prctl");
    if (call.is_task()) {
      rename_task(call.thread(), {name, strnlen(name, kLongestName)});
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
