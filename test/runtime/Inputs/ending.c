// Is preempted a few times, and then ends as its first argument says: in main, or with a second
// argument in another task. A number is a signal for another process to send.
#include <signal.h>
#include <sys/resource.h>

#include "testing.h"

static int* volatile nowhere;
static volatile int go_on = 1;

static int recurse(int depth) {
  volatile int frame[64] = {depth};
  return go_on ? recurse(depth + 1) + frame[0] : 0;
}

static void raise_again(int number) {
  raise(number);
}

static void* end(void* argument) {
  const char* how = argument;
  join(start(2, interrupt_often, NULL));
  if (strcmp(how, "abort") == 0) {
    abort();
  } else if (strcmp(how, "fault") == 0) {
    for (int i = 0; i < 1000; i++) {
      *(i < 900 ? &go_on : nowhere) = i;
    }
  } else if (strcmp(how, "overflow") == 0) {
    recurse(0);
  } else if (strcmp(how, "handler") == 0) {
    sigaction(SIGSEGV, &(struct sigaction){.sa_handler = raise_again, .sa_flags = SA_RESETHAND},
              NULL);
    *nowhere = 0;
  } else if (strcmp(how, "_exit") == 0) {
    _exit(3);
  } else if (strcmp(how, "_Exit") == 0) {
    _Exit(3);
  } else if (strcmp(how, "quick_exit") == 0) {
    quick_exit(3);
  } else if (strcmp(how, "exit") == 0) {
    exit(256 + 3);
  } else {
    if (fork() == 0) {
      _exit(kill(getppid(), (int)strtol(how, NULL, 10)));
    }
    while (go_on) {
    }
  }
  return NULL;
}

int main(int argc, char** argv) {
  setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
  const pthread_t interrupter = start(2, interrupt_often, NULL);
  work(DRTS_US(300));
  join(interrupter);
  argc > 2 ? join(start(1, end, argv[1])) : end(argv[1]);
}
