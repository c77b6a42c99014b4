// swapcontext and its kin. Each sets a signal mask by a call that no interceptor sees.
#include <ucontext.h>

#include <cstdarg>
#include <utility>

#include "host/ending.h"
#include "platform/real_function.h"
#include "posix/signal/signal_masks.h"

namespace drts::posix {
namespace {

template <size_t>
using Word = long;

// The return from a context's function goes on to `link` within libc, so this goes there first.
template <size_t... Index>
void run_context(void (*function)(Word<Index>...), const ucontext_t* link, Word<Index>... words) {
  function(words...);
  if (link != nullptr) {
    note_coming_mask(link->uc_sigmask);
  }
}

// glibc passes each argument as a whole register, and a function ignores those that it lacks.
template <size_t... Index>
void make_context(ucontext_t* context, void (*function)(), int count, va_list arguments,
                  std::index_sequence<Index...> /*most*/) {
  std::array<long, sizeof...(Index)> words{};
  for (int i = 0; i < count; ++i) {
    words[i] = va_arg(arguments, long);
  }
  DRTS_REAL(makecontext)(context, reinterpret_cast<void (*)()>(&run_context<Index...>),
                         2 + words.size(), function, context->uc_link, words[Index]...);
}

}  // namespace

DRTS_INTERCEPTOR void makecontext(ucontext_t* context, void (*function)(), int count,
                                  ...) noexcept {
  constexpr int kUsual = 4;
  constexpr int kMost = 127;  // As many as C guarantees to a function.
  va_list arguments;
  va_start(arguments, count);
  if (count <= kUsual) {
    make_context(context, function, count, arguments, std::make_index_sequence<kUsual>());
  } else if (count <= kMost) {
    make_context(context, function, count, arguments, std::make_index_sequence<kMost>());
  } else {
    host::end_unsupported("makecontext", "with more than 127 arguments");
  }
  va_end(arguments);
}

// The code after a call clears __drts_call_site. A context that is new, or comes from getcontext,
// has no such code, so these two clear it.
DRTS_INTERCEPTOR int setcontext(const ucontext_t* context) noexcept {
  note_coming_mask(context->uc_sigmask);
  __drts_call_site = nullptr;
  [[clang::musttail]] return DRTS_REAL(setcontext)(context);
}

// With no frame of its own, the saved context can be resumed any number of times.
DRTS_INTERCEPTOR int swapcontext(ucontext_t* saved, const ucontext_t* context) noexcept {
  note_coming_mask(context->uc_sigmask);
  __drts_call_site = nullptr;
  [[clang::musttail]] return DRTS_REAL(swapcontext)(saved, context);
}

}  // namespace drts::posix
