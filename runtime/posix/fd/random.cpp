// Random numbers: the kernel's, or those of the seed.
#include "posix/fd/random.h"

#include <sys/auxv.h>
#include <sys/random.h>
#include <unistd.h>

#include <cstdlib>

#include "host/repeatability.h"
#include "io/input.h"
#include "io/seeded_random.h"
#include "platform/real_function.h"
#include "posix/call.h"

extern "C" unsigned long __getauxval(unsigned long type);

namespace drts::posix {
namespace {

// fill() gives how many bytes it has written, or -1. It is asked in a seeded run too, since it
// knows what is wrong with the arguments. A recording keeps the numbers either way.
template <typename Fill, typename FromSeed>
long take(const char* name, bool is_task, void* data, size_t room, Fill fill, FromSeed from_seed) {
  const bool is_seeded = is_task && host::has_seeded_random();
  if (is_task && !is_seeded) {
    host::note_input(name);
  }
  const host::Input input(name, is_task);
  const long size = input.result([&] {
    const long filled = fill();
    if (!is_seeded || (filled < 0 && errno != EAGAIN && errno != EINTR)) {
      return filled;
    }
    from_seed();
    return static_cast<long>(room);
  });
  input.bytes(data, std::min(static_cast<size_t>(std::max(size, 0L)), room));
  return size;
}

template <typename Fill>
long draw(const char* name, void* data, size_t room, Fill fill) {
  Call call(name, Call::kUnlocked);
  return call.finish(
      take(name, call.is_scheduled(), data, room, fill, [&] { host::fill_from_seed(data, room); }));
}

// Below `bound`.
template <typename Make>
uint32_t take_word(const char* name, bool is_task, uint64_t bound, Make make) {
  uint32_t word = 0;
  const auto fill = [&] {
    word = make();
    return static_cast<long>(sizeof word);
  };
  take(name, is_task, &word, sizeof word, fill, [&] {
    uint64_t wide = 0;
    host::fill_from_seed(&wide, sizeof wide);
    word = static_cast<uint32_t>(wide % std::max<uint64_t>(bound, 1));
  });
  return word;
}

constexpr uint64_t kAnyWord = uint64_t{1} << 32;

long real_bytes(void* data, size_t size) {
  DRTS_REAL(arc4random_buf)(data, size);
  return static_cast<long>(size);
}

uint32_t real_word() {
  return DRTS_REAL(arc4random)();
}

}  // namespace

void draw_random(const char* call, void* data, size_t size) {
  take(
      call, true, data, size, [&] { return real_bytes(data, size); },
      [&] { host::fill_from_seed(data, size); });
}

// libc has taken its own secrets from the bytes of AT_RANDOM before any task asks for them.
DRTS_INTERCEPTOR unsigned long getauxval(unsigned long type) noexcept {
  constexpr size_t kRandomBytes = 16;
  static constinit bool is_drawn = false;
  const unsigned long value = __getauxval(type);
  if (type == AT_RANDOM && host::running() != nullptr && host::inputs_have_version(3) &&
      !std::exchange(is_drawn, true)) {
    draw_random("getauxval(AT_RANDOM)", std::bit_cast<void*>(value), kRandomBytes);
  }
  return value;
}

DRTS_INTERCEPTOR ssize_t getrandom(void* data, size_t size, unsigned flags) {
  return draw(__func__, data, size, [&] { return DRTS_REAL(getrandom)(data, size, flags); });
}

DRTS_INTERCEPTOR int getentropy(void* data, size_t size) {
  const auto fill = [&] {
    return DRTS_REAL(getentropy)(data, size) == 0 ? static_cast<long>(size) : -1;
  };
  return draw(__func__, data, size, fill) >= 0 ? 0 : -1;
}

DRTS_INTERCEPTOR void arc4random_buf(void* data, size_t size) noexcept {
  draw(__func__, data, size, [&] { return real_bytes(data, size); });
}

DRTS_INTERCEPTOR uint32_t arc4random() noexcept {
  const Call call(__func__, Call::kUnlocked);
  return take_word(__func__, call.is_scheduled(), kAnyWord, real_word);
}

DRTS_INTERCEPTOR uint32_t arc4random_uniform(uint32_t bound) noexcept {
  const Call call(__func__, Call::kUnlocked);
  return take_word(__func__, call.is_scheduled(), bound,
                   [&] { return DRTS_REAL(arc4random_uniform)(bound); });
}

// libstdc++'s own would ask the CPU. The pass charges this as a library call, so it adds no ticks.
extern "C" unsigned __drts_random_device(void* /*device*/) {
  const bool is_task = host::running() != nullptr && host::inputs_have_version(3);
  return take_word("std::random_device", is_task, kAnyWord, real_word);
}

extern "C" __attribute__((weak, visibility("default"), alias("__drts_random_device"))) unsigned
read_random_device(void* device) asm(DRTS_RANDOM_DEVICE);

}  // namespace drts::posix
