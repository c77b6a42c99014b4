// The kernel's random numbers.
#include <sys/random.h>
#include <unistd.h>

#include <cstdlib>

#include "io/input.h"
#include "platform/real_function.h"
#include "posix/call.h"

namespace drts::posix {
namespace {

// fill() gives how many bytes it has written, or -1.
template <typename Fill>
long draw(const char* name, void* data, size_t room, Fill fill) {
  Call call(name, Call::kUnlocked);
  if (call.is_scheduled()) {
    host::note_input(name);
  }
  const host::Input input(name, call.is_scheduled());
  const long size = input.result(fill);
  input.bytes(data, std::min(static_cast<size_t>(std::max(size, 0L)), room));
  return call.finish(size);
}

template <typename Make>
uint32_t draw_word(const char* name, Make make) {
  uint32_t word = 0;
  draw(name, &word, sizeof word, [&] {
    word = make();
    return static_cast<long>(sizeof word);
  });
  return word;
}

}  // namespace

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
  draw(__func__, data, size, [&] {
    DRTS_REAL(arc4random_buf)(data, size);
    return static_cast<long>(size);
  });
}

DRTS_INTERCEPTOR uint32_t arc4random() noexcept {
  return draw_word(__func__, [] { return DRTS_REAL(arc4random)(); });
}

DRTS_INTERCEPTOR uint32_t arc4random_uniform(uint32_t bound) noexcept {
  return draw_word(__func__, [&] { return DRTS_REAL(arc4random_uniform)(bound); });
}

}  // namespace drts::posix
