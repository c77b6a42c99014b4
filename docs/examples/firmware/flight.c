// A small flight controller. SysTick samples the gyro, a UART brings frames from the ground, and
// the main loop watches the link and estimates the attitude. The frame 'L' ends the flight.
#include <stdbool.h>

#include "board.h"

enum { kCycleMs = 10, kRadioWarmUpMs = 15, kFilterSteps = 3000 };
enum Status { kOk, kLost };

static volatile uint32_t now_ms;
static volatile uint32_t gyro;
static volatile uint32_t frames;
static volatile bool has_landed;
static volatile bool is_searching;
static volatile enum Status status = kOk;

void SysTick_Handler(void) {
  gyro = gyro * 1103515245 + 12345;
  if (++now_ms == kRadioWarmUpMs) {
    start_receiver();
  }
}

void UART_Handler(void) {
  UART_CLEAR = 2;
  if (UART_DATA == 'L') {
    has_landed = true;
  }
  ++frames;
  if (is_searching) {
    is_searching = false;
    status = kOk;
  }
}

// A cycle with no frame is harmless, as the next frame ends the search and puts the status right.
// Unless that frame comes between the two stores: then kLost is stored last, and stays.
static void watch_link(void) {
  static uint32_t frames_at_last_check;
  const uint32_t seen = frames;
  if (status == kOk && seen == frames_at_last_check) {
    is_searching = true;
    status = kLost;
  }
  frames_at_last_check = seen;
}

// The result depends on the step at which each new sample comes.
static uint32_t estimate(uint32_t attitude) {
  for (int step = 0; step < kFilterSteps; ++step) {
    attitude += (gyro >> 20) - (attitude >> 12);
  }
  return attitude;
}

int main(void) {
  uint32_t attitude = 0;
  start_systick(kCyclesPerMs);
  for (uint32_t next_ms = kCycleMs; !has_landed;) {
    __asm__ volatile("wfi");
    if (now_ms >= next_ms && !has_landed) {
      next_ms += kCycleMs;
#ifdef FIXED
      __asm__ volatile("cpsid i" ::: "memory");
      watch_link();
      __asm__ volatile("cpsie i" ::: "memory");
#else
      watch_link();
#endif
      attitude = estimate(attitude);
    }
  }
  const bool is_lost_for_good = status == kLost && !is_searching;
  print(is_lost_for_good ? "link LOST, " : "link OK, ");
  print_number(frames);
  print(" frames, attitude ");
  print_number(attitude);
  print("\n");
  return is_lost_for_good ? 1 : 0;
}
