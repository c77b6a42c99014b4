// stdio holds a stream's lock while it calls the functions of fopencookie and those for printf's
// own conversions, so they are not preempted.
#include <printf.h>

#include <climits>
#include <cstdio>

#include "exec/preemption.h"
#include "host/export.h"
#include "platform/futex.h"
#include "platform/pool.h"
#include "platform/real_function.h"

namespace drts::posix {
namespace {

struct Cookie {
  void* own;
  cookie_io_functions_t functions;
};

// Background tasks open streams too.
constinit platform::Lock cookies_lock;
constinit platform::Pool<Cookie> cookies;

Cookie* make_cookie() {
  cookies_lock.lock();
  Cookie* const cookie = cookies.make();
  cookies_lock.unlock();
  return cookie;
}

void give_back(Cookie& cookie) {
  cookies_lock.lock();
  cookies.give_back(cookie);
  cookies_lock.unlock();
}

template <auto Function, typename... Arguments>
auto call_unpreempted(void* record, Arguments... arguments) {
  const Cookie& cookie = *static_cast<Cookie*>(record);
  const exec::PreemptionDisabled disabled;
  return (cookie.functions.*Function)(cookie.own, arguments...);
}

int close_cookie(void* record) {
  Cookie& cookie = *static_cast<Cookie*>(record);
  const int result = cookie.functions.close != nullptr
                         ? call_unpreempted<&cookie_io_functions_t::close>(record)
                         : 0;
  give_back(cookie);
  return result;
}

constinit std::array<printf_function*, UCHAR_MAX + 1> converters{};

int convert(FILE* stream, const printf_info* info, const void* const* arguments) {
  const exec::PreemptionDisabled disabled;
  return converters[info->spec](stream, info, arguments);
}

constinit std::array<printf_arginfo_size_function*, UCHAR_MAX + 1> describers{};

int describe(const printf_info* info, size_t count, int* types, int* sizes) {
  const exec::PreemptionDisabled disabled;
  return describers[info->spec](info, count, types, sizes);
}

}  // namespace

DRTS_INTERCEPTOR FILE* fopencookie(void* own, const char* mode,
                                   cookie_io_functions_t functions) noexcept {
  using Functions = cookie_io_functions_t;
  Cookie* const cookie = make_cookie();
  if (cookie == nullptr) {
    return nullptr;
  }
  *cookie = {own, functions};
  const Functions wrapped{
      functions.read != nullptr ? call_unpreempted<&Functions::read, char*, size_t> : nullptr,
      functions.write != nullptr ? call_unpreempted<&Functions::write, const char*, size_t>
                                 : nullptr,
      functions.seek != nullptr ? call_unpreempted<&Functions::seek, off64_t*, int> : nullptr,
      close_cookie};
  FILE* const stream = DRTS_REAL(fopencookie)(cookie, mode, wrapped);
  if (stream == nullptr) {
    give_back(*cookie);
  }
  return stream;
}

DRTS_INTERCEPTOR int register_printf_specifier(int letter, printf_function* converter,
                                               printf_arginfo_size_function* describer) noexcept {
  if (letter >= 0 && letter <= UCHAR_MAX) {
    converters[letter] = converter;
    describers[letter] = describer;
  }
  return DRTS_REAL(register_printf_specifier)(letter, converter != nullptr ? convert : nullptr,
                                              describer != nullptr ? describe : nullptr);
}

// As in glibc, the older kind of describer just ignores its last argument.
DRTS_INTERCEPTOR_AS(int, register_printf_function, int letter, printf_function* converter,
                    printf_arginfo_size_function* describer) {
  return register_printf_specifier(letter, converter, describer);
}

}  // namespace drts::posix
