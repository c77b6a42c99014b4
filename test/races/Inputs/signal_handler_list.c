// A SIGALRM handler walks a list of timeouts, and main links a new one in before it is filled.
//
// Preemptions: 1
#include <signal.h>
#include <stdatomic.h>
#include <sys/time.h>

#include "common.h"

struct timeout {
  struct timeout* _Atomic next;
  void (*_Atomic expire)(void);
};

static struct timeout pool[12];
static struct timeout* _Atomic pending;
static volatile sig_atomic_t expired;

static void count_expiry(void) {
  ++expired;
}

static void on_alarm(int signal) {
  (void)signal;
  for (struct timeout* each = pending; each != NULL; each = each->next) {
    each->expire();
  }
}

static void add(struct timeout* timeout) {
  timeout->next = pending;
#ifdef MENDED
  timeout->expire = count_expiry;
  pending = timeout;
#else
  pending = timeout;
  timeout->expire = count_expiry;
#endif
}

int main(void) {
  const struct itimerval every_ms = {.it_interval.tv_usec = 1000, .it_value.tv_usec = 1000};
  signal(SIGALRM, on_alarm);
  setitimer(ITIMER_REAL, &every_ms, NULL);
  for (int i = 0; i < 12; ++i) {
    work(280);
    add(&pool[i]);
  }
}
