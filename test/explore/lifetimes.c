// An explanation names the call that ends a library, a lock or a descriptor too soon, and a signal
// that goes astray. It leaves out the like calls that do no harm.
// RUN: rm -rf %t && mkdir %t && cd %t
// RUN: echo 'int answer(void) { return 42; }' | drts-clang -shared -fPIC -x c - -o plugin.so
// RUN: cp plugin.so spare.so
// RUN: drts-clang -O1 -D_GNU_SOURCE -I %inputs --drts-preempt=access %s -o app
// DEFINE: %{told} = %exits 1 %explore --runs 500 -- ./app
// DEFINE: %{check} = < /dev/null | FileCheck %s --implicit-check-not=spare --check-prefix
//
// RUN: %{told} library %{check} LIBRARY
// LIBRARY:      The crash is in a library that has been unloaded:
// LIBRARY-NEXT:   task-2 calls dlclose at {{.*}} dlclose(plugin);
//
// RUN: %{told} lock %{check} LOCK
// LOCK: task-2 calls pthread_mutex_destroy on 'lock'
// LOCK: task-1 {{(next )?}}calls pthread_mutex_lock on 'lock'
//
// RUN: %{told} descriptor %{check} REUSE
// REUSE:      task-2 calls close on descriptor [[#FD:]]
// REUSE-NEXT: task-2 calls open on descriptor [[#FD]]
// REUSE-NEXT: task-1 next calls write on descriptor [[#FD]]
//
// RUN: %{told} signal %{check} SIGNAL
// SIGNAL:      SIGUSR1 goes to task-1, and by default to task-2:
// SIGNAL-NEXT:   task-3 sends SIGUSR1 at
// SIGNAL-NEXT:   task-1 takes SIGUSR1
#include <assert.h>
#include <dlfcn.h>
#include <fcntl.h>
#include <signal.h>

#include "testing.h"

static volatile int is_open = 1;
static void *plugin, *spare;
static int (*answer)(void);
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER, spare_lock = PTHREAD_MUTEX_INITIALIZER;
static int log_file, spare_file;
static pthread_t threads[2];
static volatile int progress;

static void* use_library(void* unused) {
  if (is_open) {
    EXPECT_EQ(answer(), 42);
  }
  return unused;
}

static void* end_library(void* unused) {
  is_open = 0;
  dlclose(plugin);
  dlclose(spare);
  return unused;
}

static void* use_lock(void* unused) {
  if (is_open) {
    for (int i = 0; i < 20; ++i) {
      ++progress;
    }
    pthread_mutex_lock(&lock);
    pthread_mutex_unlock(&lock);
  }
  return unused;
}

static void* end_lock(void* unused) {
  is_open = 0;
  pthread_mutex_destroy(&lock);
  pthread_mutex_destroy(&spare_lock);
  return unused;
}

static void* use_descriptor(void* unused) {
  if (is_open) {
    write(log_file, "log", 3);
  }
  return unused;
}

static void* end_descriptor(void* unused) {
  is_open = 0;
  close(log_file);
  const int data = open("data", O_RDWR | O_CREAT, 0600);
  close(spare_file);
  usleep(1000);
  assert(lseek(data, 0, SEEK_END) == 0);
  return unused;
}

static void on_signal(int signal) {
  if (pthread_self() != threads[1]) {
    _exit(signal);
  }
}

static void change_mask(int how) {
  sigset_t set;
  sigemptyset(&set);
  sigaddset(&set, SIGUSR1);
  pthread_sigmask(how, &set, NULL);
}

static void* block_signal(void* unused) {
  change_mask(SIG_BLOCK);
  usleep(1000);
  return unused;
}

static void* listen_for_signal(void* unused) {
  usleep(1000);
  return unused;
}

static void* send_signal(void* unused) {
  usleep(100);
  kill(getpid(), SIGUSR1);
  return unused;
}

static void race(void* (*first)(void*), void* (*second)(void*), void* (*third)(void*)) {
  threads[0] = start(0, first, NULL);
  threads[1] = start(0, second, NULL);
  change_mask(SIG_BLOCK);
  if (third != NULL) {
    join(start(0, third, NULL));
  }
  join(threads[0]);
  join(threads[1]);
  progress = 0;
}

int main(int argc, char** argv) {
  const char* const subject = argv[argc - 1];
  if (strcmp(subject, "library") == 0) {
    plugin = dlopen("./plugin.so", RTLD_NOW);
    spare = dlopen("./spare.so", RTLD_NOW);
    answer = (int (*)(void))dlsym(plugin, "answer");
    race(use_library, end_library, NULL);
  } else if (strcmp(subject, "lock") == 0) {
    race(use_lock, end_lock, NULL);
  } else if (strcmp(subject, "descriptor") == 0) {
    log_file = open("log", O_WRONLY | O_CREAT, 0600);
    spare_file = dup(log_file);
    race(use_descriptor, end_descriptor, NULL);
  } else {
    signal(SIGUSR1, on_signal);
    race(block_signal, listen_for_signal, send_signal);
  }
}
