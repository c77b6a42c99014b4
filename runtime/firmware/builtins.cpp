// What the compiler calls, for firmware that has no libc, and in less flash than libgcc's. The
// build makes these local.
#include <algorithm>
#include <bit>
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

// Long division, in steps of as many bits as the core's 32-bit division has room for. The runtime
// divides only what is not negative, and only by rates, which have at most 30 bits.
[[gnu::used]] uint64_t __drts_divide(uint64_t dividend, uint32_t divisor, uint64_t* remainder) {
  const int room = std::countl_zero(divisor);
  uint32_t rest = 0;
  int left = 64;
  for (int bits = std::countl_zero(dividend | 1); left != 0; bits = std::min(room, left)) {
    const auto next = static_cast<uint32_t>(dividend >> 1 >> (63 - bits));
    rest = rest != 0 ? rest << bits | next : next;
    dividend = dividend << bits | rest / divisor;
    rest %= divisor;
    left -= bits;
  }
  *remainder = rest;
  return dividend;
}

[[gnu::used, gnu::naked]] void __aeabi_ldivmod() {
  asm("push {r0, r1, r4, lr}\n mov r3, sp\n bl __drts_divide\n pop {r2, r3, r4, pc}");
}
[[gnu::alias("__aeabi_ldivmod")]] void __aeabi_uldivmod();

}  // extern "C"
