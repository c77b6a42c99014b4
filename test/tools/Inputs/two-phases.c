// Two phases in each job. If a division weighs a great deal, their rates differ on any machine.
#include <drts/drts.h>
#include <stdint.h>

volatile uint64_t sink = 1;

int main(void) {
  drts_set_period(DRTS_MS(1000), 0, 0);
  for (int job = 0; job < 4; job++) {
    uint64_t value = sink;
#ifdef BY_HAND
    drts_phase("add");
#endif
    for (int i = 0; i < 2000000; i++) {
      sink = value + i;
    }
#ifdef BY_HAND
    drts_phase("divide");
#endif
    for (int i = 0; i < 200000; i++) {
      value = (UINT64_MAX - i) / (value % (i + 3) + 2);
    }
    sink = value;
    drts_wait_next_period();
  }
}
