/* What firmware may ask of drts. None of it is needed to build or run firmware.
 *
 * Built with any other compiler, each call does nothing, and there is nothing to link. */
#ifndef DRTS_FIRMWARE_H
#define DRTS_FIRMWARE_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The variable `drts_status`, for a debugger. Only the first three repeat from run to run, so the
 * firmware should not branch on the others. */
struct drts_status {
  uint64_t schedule_hash;
  int64_t ticks;       /* As of the last time that the runtime was entered. */
  uint32_t interrupts; /* How many drts has raised. */
  uint32_t overruns;   /* How many timer interrupts were later than the model's tolerance. */
  uint32_t worst_overrun_cycles;
  uint32_t log_is_full;
};

typedef void drts_log_sink(const void* bytes, size_t size);

#ifdef __DRTS__

#ifdef __cplusplus
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wshadow"
#endif
extern struct drts_status drts_status;
#ifdef __cplusplus
#pragma GCC diagnostic pop
#endif

/* Gives `sink` all that is in the log, oldest first, and so makes room in it. The sink runs outside
 * the schedule: it counts no ticks, is not recorded, and only urgent interrupts preempt it. A
 * replay does not call it. */
void drts_log_drain(drts_log_sink* sink);

/* Says that a device has written to this memory. A recording keeps the bytes, and a replay puts
 * them back. */
void drts_dma_input(volatile void* buffer, size_t size);

/* Prints drts_status through semihosting. */
void drts_print_status(void);

#else

static inline void drts_log_drain(drts_log_sink* sink) {
  (void)sink;
}
static inline void drts_dma_input(volatile void* buffer, size_t size) {
  (void)buffer;
  (void)size;
}
static inline void drts_print_status(void) {}

#endif

#ifdef __cplusplus
}
#endif

#endif /* DRTS_FIRMWARE_H */
