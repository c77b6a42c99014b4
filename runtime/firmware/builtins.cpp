// What the compiler calls, for firmware that has no libc. The build makes these local.
#include <cstddef>
#include <cstdint>

extern "C" {

[[gnu::used]] void __aeabi_memclr8(volatile uint8_t* to, size_t size) {
  for (size_t i = 0; i < size; ++i) {
    to[i] = 0;
  }
}
[[gnu::alias("__aeabi_memclr8")]] void __aeabi_memclr4(volatile uint8_t* to, size_t size);

[[gnu::used]] void __aeabi_memcpy8(volatile uint8_t* to, const uint8_t* from, size_t size) {
  for (size_t i = 0; i < size; ++i) {
    to[i] = from[i];
  }
}
[[gnu::alias("__aeabi_memcpy8")]] void __aeabi_memcpy4(volatile uint8_t* to, const uint8_t* from,
                                                       size_t size);

}  // extern "C"
