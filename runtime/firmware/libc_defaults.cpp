// What picolibc's `assert` and `abort` leave to the firmware. This is linked last, and only if
// nothing else has defined one of them.
#include <cstdio>

#include "drts/abi/firmware.h"
#include "firmware/host.h"

asm(".eabi_attribute Tag_ABI_VFP_args, 3");

namespace drts::firmware {

extern "C" const Settings __drts_settings;
extern "C" void __drts_semihosting(Semihosting operation);

namespace {

// Only under the tools, since semihosting is a fault on a board with no debugger.
int put(char character, FILE* /*file*/) {
  if (__drts_settings.has(Settings::kHasHost)) {
    const std::array<char, 2> text{character, '\0'};
    semihost(Semihosting::kPrint, address_of(text.data()));
  }
  return static_cast<unsigned char>(character);
}

// NOLINTNEXTLINE(misc-non-copyable-objects,cert-fio38-c): picolibc's streams are made so.
constinit FILE errors{
    .unget = 0, .flags = _FDEV_SETUP_WRITE, .put = put, .get = nullptr, .flush = nullptr};

}  // namespace
}  // namespace drts::firmware

[[gnu::weak]] extern FILE* const stderr = &drts::firmware::errors;

extern "C" {

[[gnu::weak, noreturn]] void _exit(int status) {
  using namespace drts::firmware;
  const std::array<uint32_t, 2> block{kApplicationExit, static_cast<uint32_t>(status)};
  __drts_semihosting(Semihosting::kExitWithStatus);
  for (;;) {
    semihost(Semihosting::kExitWithStatus, address_of(block.data()));
  }
}

[[gnu::weak]] int getpid() {
  return 1;
}

// With the status that a shell gives.
[[gnu::weak]] int kill(int /*process*/, int signal) {
  if (signal != 0) {
    _exit(128 + signal);
  }
  return 0;
}

}  // extern "C"
