#ifdef __cplusplus
#include <drts/drts.hpp>

int wait_twice() {
  drts::phase("any");
  const std::uint64_t before = drts::ticks();
  return !drts::set_period(std::chrono::seconds(-1)) && !drts::wait_next_period() &&
         !drts::wait_next_period() && (drts::ticks() > before) == COUNTS;
}
#else
#include <drts/drts.h>
#include <errno.h>

int wait_twice(void) {
  const int first = drts_wait_next_period();
  return first == ETIMEDOUT && drts_wait_next_period() == ETIMEDOUT;
}
#endif
