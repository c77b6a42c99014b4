// Prints the most instructions from SysTick's real time to its handler, and from a device's
// interrupt to its own: first while the main loop computes, and then while it sleeps. It is for
// `-icount shift=4`, where a cycle is 2.5 instructions.
#include "board.h"

#define TIMER(number, offset) REGISTER(0x40000000 + 0x1000 * (number) + (offset))

enum { kDevicePeriod = 61001, kTicks = 200 };

static volatile uint32_t ticks, trail, worst_systick, worst_device;
static uint32_t started_at;

static void note(volatile uint32_t* worst, int32_t cycles) {
  *worst = cycles > (int32_t)*worst ? (uint32_t)cycles : *worst;
}

// Unseen by drts, which would log it.
static uint32_t read_timer(volatile uint32_t* value) {
  uint32_t cycles;
  __asm__ volatile("ldr %0, [%1]" : "=r"(cycles) : "r"(value));
  return cycles;
}

void SysTick_Handler(void) {
  const uint32_t now = read_timer(&TIMER(1, 4));
  note(&worst_systick, (int32_t)(started_at - now - ++ticks * kCyclesPerMs));
}

void Timer0_Handler(void) {
  note(&worst_device, (int32_t)(kDevicePeriod - read_timer(&TIMER(0, 4))));
  TIMER(0, 12) = 1;
}

// When the real SysTick began its period, by the board's timer. drts has it wrap 1024 cycles early.
static uint32_t start_of_period(void) {
  const uint32_t now = read_timer(&TIMER(1, 4));
  return now + (kCyclesPerMs - 1024 - read_timer(&SYSTICK_VALUE));
}

static void measure(volatile uint32_t* worst, int sleeps) {
  const uint32_t end = ticks + kTicks;
  for (*worst = 0; ticks < end;) {
    trail = trail * 33 + 1;
    if (sleeps) {
      __asm__ volatile("wfi");
    }
  }
  print_number(*worst * 5 / 2);
  print(" ");
}

int main(void) {
  // A sleeping QEMU skips one deadline too many, so this keeps the next one near.
  TIMER(2, 0) = 200;
  TIMER(2, 8) = 0xc2;
  TIMER(1, 8) = UINT32_MAX;
  TIMER(1, 0) = 1;
  start_systick(kCyclesPerMs);
  started_at = start_of_period();
  measure(&worst_systick, 0);
  measure(&worst_systick, 1);
  TIMER(0, 8) = kDevicePeriod;
  TIMER(0, 0) = 9;
  NVIC_ENABLE = 1 << 8;
  measure(&worst_device, 0);
  measure(&worst_device, 1);
  return 0;
}
