// Parallel state machines in the shape that generators give them: statics, switches, and a step
// that repeats until nothing changes.
#include "bench.h"

enum { kFrames = 512, kValves = 6, kMostPasses = 4 };
enum { kParked, kArming, kClimb, kCruise, kDescent, kAbort };
enum { kShut, kOpening, kOpen, kClosing, kStuck };
enum { kHealthy, kSuspect, kFailed };

static struct {
  uint8_t arm, land, link, pressure;
} in;
static uint8_t flight, monitor, valves[kValves], wanted[kValves], changed;
static int flight_timer, monitor_timer, valve_timers[kValves], altitude, alarms;

static void enter_flight(uint8_t state, int open_valves) {
  flight = state;
  flight_timer = 0;
  changed = 1;
  for (int i = 0; i < kValves; i++) {
    wanted[i] = i < open_valves;
  }
}

static void step_flight(void) {
  if (monitor == kFailed && flight != kAbort && flight != kParked) {
    enter_flight(kAbort, 0);
    return;
  }
  switch (flight) {
    case kParked:
      if (in.arm && monitor == kHealthy) {
        enter_flight(kArming, 2);
      }
      break;
    case kArming:
      if (valves[0] == kOpen && valves[1] == kOpen) {
        enter_flight(kClimb, kValves);
      } else if (flight_timer > 20) {
        enter_flight(kAbort, 0);
      }
      break;
    case kClimb:
      if (altitude > 200) {
        enter_flight(kCruise, 4);
      }
      break;
    case kCruise:
      if (in.land || (!in.link && flight_timer > 30)) {
        enter_flight(kDescent, 1);
      }
      break;
    default:
      if (altitude <= 0) {
        enter_flight(kParked, 0);
      }
  }
}

static void enter_valve(int i, uint8_t state) {
  valves[i] = state;
  valve_timers[i] = 0;
  changed = 1;
}

static void step_valve(int i) {
  switch (valves[i]) {
    case kShut:
      if (wanted[i]) {
        enter_valve(i, kOpening);
      }
      break;
    case kOpening:
      if (valve_timers[i] > 2) {
        enter_valve(i, in.pressure > 4 ? kOpen : kStuck);
      }
      break;
    case kOpen:
      if (!wanted[i]) {
        enter_valve(i, kClosing);
      }
      break;
    default:
      if (valve_timers[i] > (valves[i] == kStuck ? 12 : 1)) {
        enter_valve(i, kShut);
      }
  }
}

static void step_monitor(void) {
  int stuck = 0;
  for (int i = 0; i < kValves; i++) {
    stuck += valves[i] == kStuck;
  }
  const uint8_t before = monitor;
  if (stuck == 0 && in.link) {
    monitor = monitor != kFailed || monitor_timer > 8 ? kHealthy : kFailed;
  } else if (monitor == kHealthy) {
    monitor = kSuspect;
  } else if (stuck > 1 || monitor_timer > 5) {
    monitor = kFailed;
  }
  if (monitor != before) {
    monitor_timer = 0;
    alarms += monitor == kFailed;
    changed = 1;
  }
}

void step(uint8_t frame) {
  in.arm = frame % 4 == 0;
  in.land = frame % 32 == 1;
  in.link = frame % 16 != 2;
  in.pressure = frame;
  altitude += flight == kClimb ? 7 : flight >= kDescent ? -9 : 0;
  flight_timer++;
  monitor_timer++;
  for (int i = 0; i < kValves; i++) {
    valve_timers[i]++;
  }
  int passes = 0;
  do {
    changed = 0;
    step_flight();
    for (int i = 0; i < kValves; i++) {
      step_valve(i);
    }
    step_monitor();
  } while (changed && ++passes < kMostPasses);
}

int main(int argc, char** argv) {
  const int repeats = repeat_count(argc, argv, 30000);
  static uint8_t frames[kFrames];
  uint32_t random = input_seed();
  for (int i = 0; i < kFrames; i++) {
    frames[i] = (uint8_t)next_random(&random);
  }

  uint64_t checksum = 0;
  WHEN_DISTURBED(share_bytes(valves, sizeof valves, kShut, kStuck));
  WHEN_DISTURBED(share_bytes(&changed, 1, 0, 1));
  WHEN_DISTURBED(watch(valve_timers, sizeof valve_timers));
  for (int round = 0; round < repeats; round++) {
    for (int i = 0; i < BOUND(1, kFrames); i++) {
      step(frames[i]);
      checksum = mix(checksum, flight + alarms);
    }
  }
  print_checksum(checksum);
  return 0;
}
