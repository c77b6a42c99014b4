// Firmware finds drts's headers in any prefix, and none of the host's that share it, as in /usr.
//
// RUN: %m3-clang %board %s -o %t.elf
// RUN: rm -rf %t && cmake --install %build-dir --prefix %t > /dev/null
// RUN: echo '#error for the host' | tee %t/include/stdint.h > %t/include/host_only.h
// RUN: %t/bin/drts-clang --target=thumbv7m-none-eabi %board %s -o %t.elf
// RUN: drts run -- %m3 %t.elf
//
// So does a target of drts_instrument.
// RUN: cmake -S %S/Inputs/instrumented -B %t/out -DCMAKE_PREFIX_PATH=%t -DEXAMPLE=%example
// RUN: cmake --build %t/out && drts run -- %m3 %t/out/firmware
// RUN: rm -rf %t
#include <drts/drts.h>
#include <drts/firmware.h>
#include <stdint.h>

#if __has_include(<host_only.h>) || __has_include(<linux/types.h>)
#error the host's headers are on the search path
#endif

int main(void) {
  drts_print_status();
  return drts_ticks() < UINT32_MAX ? 0 : 1;
}
