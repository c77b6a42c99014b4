// Signals from another process are recorded inputs. A handler runs at a poll, even in a busy task,
// and a fatal signal ends the replay where it ended the run.
// RUN: %cc %s -o %t
// RUN: for how in handler sigwait fatal; do \
// RUN:   rm -f %t.ready; DRTS_OPTIONS=record=%t.rec %t $how %t.ready > %t.out 2> /dev/null & \
// RUN:   until test -e %t.ready; do sleep 0.01; done; kill -TERM $!; wait $! && status=0 || status=$?; \
// RUN:   echo $how $status $(tail -1 %t.out); \
// RUN:   %exits $status %virtual:replay=%t.rec %t $how %t.ready > %t.again || exit; \
// RUN:   sed -i '/changes to files go to/d' %t.again; \
// RUN:   cmp -n $(head -n -1 %t.out | wc -c) %t.out %t.again || exit; \
// RUN:   test $how = fatal || cmp %t.out %t.again || exit; \
// RUN: done | FileCheck %s
// CHECK: handler 0 stopped by {{[1-9][0-9]*}} after
// CHECK: sigwait 0 stopped by {{[1-9][0-9]*}} after
// CHECK: fatal 143 job
#include <signal.h>

#include "testing.h"

static volatile sig_atomic_t sender;
static volatile long turns;

static void stop(int signal, siginfo_t* info, void* context) {
  (void)context;
  sender = signal == SIGTERM ? info->si_pid : 0;
}

static void* spin(void* argument) {
  while (sender == 0) {
    turns++;
  }
  return argument;
}

int main(int argc, char** argv) {
  (void)argc;
  sigset_t set;
  siginfo_t info;
  sigemptyset(&set);
  sigaddset(&set, SIGTERM);
  if (strcmp(argv[1], "handler") == 0) {
    sigaction(SIGTERM, &(struct sigaction){.sa_sigaction = stop, .sa_flags = SA_SIGINFO}, NULL);
    fclose(fopen(argv[2], "w"));
    spin(NULL);
  } else if (strcmp(argv[1], "sigwait") == 0) {
    sigprocmask(SIG_BLOCK, &set, NULL);
    const pthread_t spinner = start(0, spin, NULL);
    fclose(fopen(argv[2], "w"));
    stop(sigwaitinfo(&set, &info), &info, NULL);
    join(spinner);
  }
  for (int job = 0; sender == 0; job++) {
    dprintf(STDOUT_FILENO, "job %d\n", job);
    fclose(fopen(argv[2], "w"));
    usleep(1000);
  }
  printf("stopped by %d after %ld turns\n", sender, turns);
}
