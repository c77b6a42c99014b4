// Preemption waits while libc holds a lock and calls back. Each release here comes in the middle of
// a callback, and its task then needs the same lock.
// RUN: clang -O1 -c %programs/uninstrumented.c -o %t.o
// RUN: %cc -shared -fPIC %programs/library.c -DSLOW_CONSTRUCTOR -o %t.slow.so
// RUN: %cc -shared -fPIC %programs/library.c -DSLEEPING_CONSTRUCTOR -o %t.sleeping.so
// RUN: %cc -fno-builtin -Wno-format %s %t.o -o %t
// RUN: %both-clocks --preempted %t %t.slow.so %t.sleeping.so | FileCheck %s
// CHECK: "blocking_ns": {{[1-9]}}
#include <dlfcn.h>
#include <link.h>
#include <printf.h>

#include "testing.h"

void* load(const char* path);
void* __libc_malloc(size_t size);

static const char* path;
static FILE* stream;
static volatile int in_callback;
static volatile int slow_allocations;

static void take_long(void) {
  EXPECT(!in_callback);
  in_callback = 1;
  work(DRTS_US(300));
  in_callback = 0;
}

static void* use_later(void* use) {
  usleep(100);
  ((void (*)(void))use)();
  return NULL;
}

static void contend(void (*first)(void), void (*second)(void)) {
  const pthread_t thread = start(1, use_later, (void*)second);
  first();
  // The release is late, but not by more than it must be.
  work(DRTS_US(1));
  EXPECT_OK(pthread_tryjoin_np(thread, NULL));
}

static void load_and_unload(void) {
  EXPECT_OK(dlclose(dlopen(path, RTLD_NOW)));
}

static void load_from_library(void) {
  EXPECT_OK(dlclose(load(path)));
}

static void find_symbol(void) {
  EXPECT(dlsym(RTLD_DEFAULT, "puts") != NULL);
}

static int visit(struct dl_phdr_info* image, size_t size, void* argument) {
  (void)image, (void)size, (void)argument;
  take_long();
  return 1;
}

static void list_libraries(void) {
  EXPECT_EQ(dl_iterate_phdr(visit, NULL), 1);
}

static ssize_t write_cookie(void* cookie, const char* bytes, size_t size) {
  EXPECT(cookie == &stream && bytes[0] == 'x');
  take_long();
  return (ssize_t)size;
}

static void write_to_cookie(void) {
  EXPECT_EQ(fputc('x', stream), 'x');
  EXPECT_OK(fflush(stream));
}

static int convert(FILE* file, const struct printf_info* info, const void* const* arguments) {
  (void)info, (void)arguments;
  take_long();
  return fprintf(file, "converted");
}

static int describe(const struct printf_info* info, size_t count, int* types, int* sizes) {
  (void)info, (void)count, (void)types, (void)sizes;
  return 0;
}

static void print_own_conversion(void) {
  EXPECT_EQ(printf("%W\n"), 10);
}

void* malloc(size_t size) {
  if (slow_allocations > 0) {
    slow_allocations = slow_allocations - 1;
    take_long();
  }
  return __libc_malloc(size);
}

static void read_time_zone(void) {
  slow_allocations = 1;
  tzset();
}

int main(int argc, char** argv) {
  EXPECT_EQ(argc, 3);
  for (int i = 1; i < argc; i++) {
    path = argv[i];
    contend(load_and_unload, find_symbol);
    contend(load_from_library, find_symbol);
  }
  contend(list_libraries, list_libraries);

  stream = fopencookie(&stream, "w", (cookie_io_functions_t){.write = write_cookie});
  contend(write_to_cookie, write_to_cookie);
  EXPECT_OK(fclose(stream));

  EXPECT_OK(register_printf_specifier('W', convert, describe));
  contend(print_own_conversion, print_own_conversion);

  setenv("TZ", "UTC0", 1);
  contend(read_time_zone, tzset);
  EXPECT_EQ(slow_allocations, 0);
}
