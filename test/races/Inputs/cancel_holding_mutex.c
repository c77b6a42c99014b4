// The logger writes while it holds the log's mutex, and `write` is a cancellation point. If it is
// cancelled there, the last entry waits for ever.
//
// Preemptions: 1
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#include "common.h"

static pthread_mutex_t log_lock = PTHREAD_MUTEX_INITIALIZER;
static int log_file;
static ssize_t log_size;

static void unlock(void* mutex) {
  pthread_mutex_unlock(mutex);
}

static void append(const char* entry) {
  pthread_mutex_lock(&log_lock);
#ifdef MENDED
  pthread_cleanup_push(unlock, &log_lock);
  log_size += write(log_file, entry, strlen(entry));
  pthread_cleanup_pop(1);
#else
  log_size += write(log_file, entry, strlen(entry));
  unlock(&log_lock);
#endif
}

static void* logger(void* unused) {
  become("logger", 0);
  for (;;) {
    work(250);
    usleep(300);
    append("telemetry\n");
  }
  return unused;
}

int main(void) {
  log_file = open("/dev/null", O_WRONLY);
  pthread_t thread;
  pthread_create(&thread, NULL, logger, NULL);
  become("supervisor", 50);
  usleep(3 * 1000);
  pthread_cancel(thread);
  pthread_join(thread, NULL);
  append("shut down\n");
}
