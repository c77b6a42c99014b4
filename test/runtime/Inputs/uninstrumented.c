// A library that plain clang compiles.
#include <dlfcn.h>
#include <time.h>

void spin_until(const volatile int* flag) {
  while (!*flag) {
  }
}

// Waits in the kernel, where no interceptor sees it.
void nap_unseen(long milliseconds) {
  int (*nap)(const struct timespec*, struct timespec*) =
      dlsym(dlopen("libc.so.6", RTLD_NOW), "nanosleep");
  const struct timespec time = {milliseconds / 1000, milliseconds % 1000 * 1000000};
  nap(&time, NULL);
}

void* load(const char* path) {
  void* volatile library = dlopen(path, RTLD_NOW);
  return library;
}
