#include "posix/stdio/stream_lock.h"

#include <stdio_ext.h>

#include "platform/real_function.h"
#include "posix/libc_probes.h"
#include "posix/quick_call.h"
#include "posix/time/clocks.h"

extern "C" FILE* _IO_iter_begin();

namespace drts::posix {
namespace {

// What glibc's FILE points to, and a flag in it.
struct LibcLock {
  int word;
  int depth;
  std::atomic<pthread_t> owner;
};
constexpr int kUnbuffered = 0x2;

constinit std::atomic<uint32_t> waiting_tasks = 0;

pthread_t owner_of(const FILE* stream) {
  const auto* lock = static_cast<const LibcLock*>(stream->_lock);
  return lock != nullptr ? lock->owner.load(std::memory_order_relaxed) : pthread_t{};
}

bool is_locked_by_another(const FILE* stream) {
  const pthread_t owner = owner_of(stream);
  return owner != pthread_t{} && owner != host::self->handle;
}

// Any other holder goes on by itself, so the caller can wait for it in libc.
bool is_held_by_parked_task(const FILE* stream) {
  const Thread* const owner =
      is_locked_by_another(stream) ? host::threads.find(owner_of(stream)) : nullptr;
  return owner != nullptr && !owner->is_background();
}

// The first of the streams that the use locks for which test(stream) holds.
template <typename Test>
const FILE* find_stream(const FILE* stream, StreamUse use, Test test) {
  const auto blocks = [&](const FILE* each) {
    return (use == StreamUse::kLocking || (each->_flags & _IO_USER_LOCK) == 0) && test(each);
  };
  if (stream == nullptr) {
    for (stream = _IO_iter_begin(); stream != nullptr && !blocks(stream);) {
      stream = stream->_chain;
    }
    return stream;
  }
  if (blocks(stream)) {
    return stream;
  }
  const bool may_flush =
      use == StreamUse::kInput &&
      ((stream->_flags & kUnbuffered) != 0 || __flbf(const_cast<FILE*>(stream)) != 0 ||
       (stream == stdin && stream->_IO_buf_base == nullptr));
  return (may_flush || use == StreamUse::kMessage) && blocks(stdout) ? stdout : nullptr;
}

// Gives look(), which reads the runtime's state. A stream that nobody waits for costs no ticks.
template <typename Look>
auto for_free(Look look) {
  const FreeCall call(nullptr);
  return look();
}

}  // namespace

bool probe_stream_locks() {
  DRTS_REAL(flockfile)(stdin);
  const bool shows_owner = holds_stream(stdin);
  DRTS_REAL(funlockfile)(stdin);
  const auto is_listed = [](const FILE* stream) {
    return find_stream(nullptr, StreamUse::kLocking,
                       [&](const FILE* each) { return each == stream; }) != nullptr;
  };
  return shows_owner && !holds_stream(stdin) && is_listed(stdin) && is_listed(stdout) &&
         is_listed(stderr) && (stderr->_flags & kUnbuffered) != 0 &&
         stderr->_fileno == fileno_unlocked(stderr);
}

bool holds_stream(const FILE* stream) {
  return owner_of(stream) == pthread_self();
}

void await_stream(const char* name, FILE* stream, StreamUse use) {
  const auto obstacle = [&] { return find_stream(stream, use, is_held_by_parked_task); };
  // The task may lose the CPU as it leaves the call, so the last look comes after that.
  while ((stream == nullptr || find_stream(stream, use, is_locked_by_another) != nullptr) &&
         for_free(obstacle) != nullptr) {
    const Call call(name);
    if (const FILE* const locked = obstacle()) {
      call.thread().site_names_object = false;
      ++waiting_tasks;
      call.wait(locked, "stream");
      --waiting_tasks;
    }
  }
}

void wake_stream_waiters(const char* name, const FILE* stream) {
  if (waiting_tasks.load(std::memory_order_relaxed) == 0) {
    return;
  }
  const auto awaited = [&] {
    const auto has_waiter = [](const FILE* each) { return host::scheduler.has_waiter(each); };
    if (stream != nullptr) {
      return has_waiter(stream) ? stream : nullptr;
    }
    return find_stream(nullptr, StreamUse::kLocking, has_waiter);
  };
  if (host::in_background != nullptr ||
      (host::running() != nullptr && for_free(awaited) != nullptr)) {
    const Call call(name);
    while (const FILE* const each = awaited()) {
      call.wake_all(each);
    }
  }
}

DRTS_INTERCEPTOR void flockfile(FILE* stream) noexcept {
  if (host::running() != nullptr) {
    await_stream(__func__, stream, StreamUse::kLocking);
  }
  DRTS_REAL(flockfile)(stream);
}

DRTS_INTERCEPTOR void funlockfile(FILE* stream) noexcept {
  DRTS_REAL(funlockfile)(stream);
  if (!holds_stream(stream)) {
    wake_stream_waiters(__func__, stream);
  }
}

}  // namespace drts::posix

DRTS_EXPORT void __drts_enter_message(const drts::abi::Site* site, int flushes_stdout) {
  using drts::posix::StreamUse;
  if (drts::host::running() != nullptr) {
    const drts::posix::AtSite at(site);
    await_stream("stdio", stderr, flushes_stdout != 0 ? StreamUse::kMessage : StreamUse::kAny);
  }
}

DRTS_EXPORT void __drts_leave_message() {
  drts::posix::wake_stream_waiters("stdio", stdout);
  drts::posix::wake_stream_waiters("stdio", stderr);
}
