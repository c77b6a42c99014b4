// The runtime keeps out of the dynamic loader's way: it needs none of its locks or state, and holds
// on to nothing in a library that has been unloaded.
// RUN: %cc -shared -fPIC %programs/library.c -o %t.first.so
// RUN: %cc -shared -fPIC %programs/library.c -DSLOW_CONSTRUCTOR -o %t.slow.so
// RUN: %cc -shared -fPIC %programs/library.c --drts-preempt=access -o %t.other.so
// RUN: %cc %s -o %t
// RUN: %both-clocks --preempted %t %t.first.so %t.slow.so %t.other.so
#include <dlfcn.h>
#include <semaphore.h>
#include <sys/mman.h>
#include <sys/wait.h>

#include "testing.h"

static void first_use_of_a_call_keeps_dlerror(void) {
  sem_t semaphore;
  EXPECT(dlopen("/no/such/library.so", RTLD_NOW) == NULL);
  EXPECT_OK(sem_init(&semaphore, 0, 0));
  EXPECT(dlerror() != NULL);
}

static void* use_a_new_call(void* argument) {
  pthread_rwlock_t lock = PTHREAD_RWLOCK_INITIALIZER;
  usleep(100);
  EXPECT_OK(pthread_rwlock_tryrdlock(&lock));
  return argument;
}

static void task_is_released_in_a_constructor(const char* path) {
  const pthread_t thread = start(1, use_a_new_call, NULL);
  EXPECT(dlopen(path, RTLD_NOW) != NULL);
  EXPECT_OK(pthread_tryjoin_np(thread, NULL));
}

// Leaves the task's last call in memory that can no longer be read.
static void call_and_unload(const char* path) {
  void* library = dlopen(path, RTLD_NOW);
  void (*nap)(void) = (void (*)(void))dlsym(library, "library_nap");
  Dl_info place;
  EXPECT(dladdr((void*)nap, &place));
  nap();
  EXPECT_OK(dlclose(library));
  EXPECT(mmap(place.dli_fbase, 3 * getpagesize(), PROT_NONE,
              MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED_NOREPLACE, -1, 0) == place.dli_fbase);
}

int main(int argc, char** argv) {
  EXPECT_EQ(argc, 4);
  first_use_of_a_call_keeps_dlerror();
  task_is_released_in_a_constructor(argv[2]);

  call_and_unload(argv[1]);
  if (fork() == 0) {
    _exit(0);
  }
  int status;
  EXPECT(wait(&status) > 0);
  EXPECT_EQ(status, 0);
  EXPECT(dlopen(argv[3], RTLD_NOW) != NULL);
}
