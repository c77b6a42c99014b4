#include "host/release.h"

#include "host/background.h"
#include "host/idle_time.h"
#include "platform/real_time.h"

namespace drts::host {
namespace {

constinit RealTime last_woken;

// How long before the release to wake.
RealTime lead_for(RealTime now, RealTime release) {
  // Linux stops real-time threads that leave others less than 5% of the CPU, for tens of
  // milliseconds. So a tenth of the time since the last sleep is spent asleep.
  const int64_t gap = (release - now).value;
  const int64_t spare = gap - (release - last_woken).value / 10;
  const int64_t share = background::count() != 0 ? gap / 20 : gap;
  return {std::max<int64_t>(std::min({options.spin.ns.value_or(0), spare, share}), 0)};
}

}  // namespace

void hold_until(VirtualTime release) {
  const RealTime due = real_time_of(release);
  RealTime now = platform::real_now();
  if (const RealTime wake_up = due - lead_for(now, due); now < wake_up) {
    const IdleTime idle;
    platform::sleep_until(wake_up);
    now = last_woken = platform::real_now();
  }
  const RealTime spin_start = now;
  while (now < due) {
    now = platform::real_now();
  }
  totals.spinning += now - spin_start;
}

RealTime time_to_sleep_before(VirtualTime release) {
  const RealTime now = platform::real_now();
  return real_time_of(release) - lead_for(now, real_time_of(release)) - now;
}

void note_waking_up() {
  last_woken = platform::real_now();
}

}  // namespace drts::host
