#include "realtime/release.h"

#include "background/cpu_lending.h"
#include "background/tasks.h"
#include "platform/real_time.h"

namespace drts::host {
namespace {

constinit RealTime last_woken;
constinit RealTime slept_ahead;  // Sleep beyond the tenth of the time that lead_for sets apart.
constinit RealTime spun;
constinit bool has_waited = false;

// How long before the release to wake.
RealTime lead_for(RealTime now, RealTime release) {
  // Linux stops real-time threads that leave others less than 5% of the CPU, for tens of
  // milliseconds. So a tenth of the time is spent asleep.
  const int64_t gap = (release - now).value;
  const int64_t spare = gap + slept_ahead.value - (release - last_woken).value / 10;
  const int64_t share = background::count() != 0 || calls_aside != 0 ? gap / 20 : gap;
  return {std::max<int64_t>(std::min({options.spin.ns.value_or(0), spare, share}), 0)};
}

void note_sleep(RealTime from, RealTime until) {
  constexpr int64_t kMostAhead = 10 * kNsPerMs;
  const int64_t gained = (until - from).value - (until - last_woken).value / 10;
  slept_ahead = {std::clamp<int64_t>(slept_ahead.value + gained, 0, kMostAhead)};
  last_woken = until;
}

}  // namespace

void wait_for_release(VirtualTime release) {
  has_waited = true;
  const RealTime due = real_time_of(release);
  RealTime now = platform::real_now();
  if (const RealTime wake_up = due - lead_for(now, due); now < wake_up) {
    const LentCpu idle;
    port::idle_until(wake_up);
    const RealTime woken = platform::real_now();
    note_sleep(now, woken);
    now = woken;
  }
  const RealTime spin_start = now;
  while (now < due) {
    now = platform::real_now();
  }
  spun += now - spin_start;
}

RealTime time_to_sleep_before(VirtualTime release) {
  const RealTime now = platform::real_now();
  return real_time_of(release) - lead_for(now, real_time_of(release)) - now;
}

void note_waking_up(RealTime asleep_since) {
  note_sleep(asleep_since, platform::real_now());
}

RealTime time_spun() {
  return spun;
}

bool has_had_release() {
  return has_waited;
}

void Releases::on_fork() {
  calls_aside = 0;
  spun = {};
  has_waited = false;
}

}  // namespace drts::host
