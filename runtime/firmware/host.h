// Semihosting, and through it the tool that has started QEMU.
#pragma once

#include "firmware/cortex_m.h"

namespace drts::firmware {

enum class Semihosting : uint8_t {
  kOpen = 1,
  kPrint = 4,
  kWrite = 5,
  kRead = 6,
  kExit = 0x18,
  kExitWithStatus = 0x20,
};

// The reason for either exit.
inline constexpr uint32_t kApplicationExit = 0x20026;

inline uint32_t semihost(Semihosting operation, uint32_t argument) {
  register uint32_t r0 asm("r0") = static_cast<uint32_t>(operation);
  register uint32_t r1 asm("r1") = argument;
  asm volatile("bkpt 0xab" : "+r"(r0) : "r"(r1) : "memory");
  return r0;
}

class Host {
 public:
  void connect(bool with_log) {
    constexpr uint32_t kReading = 1;
    constexpr uint32_t kWriting = 5;
    static_assert(kEventsDescriptor == 200 && kOrdersDescriptor == 201 && kLogDescriptor == 202);
    events_ = open("/proc/self/fd/200", kWriting);
    orders_ = open("/proc/self/fd/201", kReading);
    log_ = with_log ? open("/proc/self/fd/202", kReading) : 0;
  }

  void send(const volatile void* bytes, uint32_t size) const {
    transfer(Semihosting::kWrite, events_, bytes, size);
  }
  void receive(volatile void* bytes, uint32_t size) const {
    if (transfer(Semihosting::kRead, orders_, bytes, size) != size) {
      end();
    }
  }
  // Gives fewer only at the log's end.
  uint32_t read_log(volatile void* bytes, uint32_t size) const {
    return transfer(Semihosting::kRead, log_, bytes, size);
  }

  [[noreturn]] static void end() {
    for (;;) {
      semihost(Semihosting::kExit, kApplicationExit);
    }
  }

 private:
  [[gnu::noinline]] static uint32_t call(Semihosting operation, uint32_t a, uint32_t b,
                                         uint32_t c) {
    const std::array<uint32_t, 3> block{a, b, c};
    return semihost(operation, address_of(block.data()));
  }

  static uint32_t open(const char* path, uint32_t mode) {
    return call(Semihosting::kOpen, address_of(path), mode, sizeof "/proc/self/fd/200" - 1);
  }

  [[gnu::noinline]] static uint32_t transfer(Semihosting operation, uint32_t file,
                                             const volatile void* bytes, uint32_t size) {
    uint32_t done = 0;
    while (done < size) {
      const uint32_t left = call(operation, file, address_of(bytes) + done, size - done);
      if (left >= size - done) {
        break;
      }
      done = size - left;
    }
    return done;
  }

  uint32_t events_ = 0;
  uint32_t orders_ = 0;
  uint32_t log_ = 0;
};

}  // namespace drts::firmware
