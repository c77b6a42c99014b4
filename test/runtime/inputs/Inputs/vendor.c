// A library that drts does not compile, and that goes round libc.
#include <stdint.h>
#include <sys/syscall.h>
#include <time.h>
#include <x86intrin.h>

uint64_t vendor_counter(void) {
  return __rdtsc();
}

uint64_t vendor_counter_and_cpu(unsigned* cpu) {
  return __rdtscp(cpu);
}

__attribute__((target("rdrnd"))) uint64_t vendor_random(void) {
  unsigned long long value = 0;
  while (!_rdrand64_step(&value)) {
  }
  return value;
}

// The number stays in its register over the call, as do the program's own.
long vendor_read(int fd, char* byte, double* kept) {
  long result = SYS_read;
  double number = *kept;
  __asm__ volatile("syscall"
                   : "+a"(result), "+x"(number)
                   : "D"(fd), "S"(byte), "d"(1)
                   : "rcx", "r11", "memory");
  *kept = number * 2;
  return result;
}
