// The locks of stdio's streams. They stay libc's, and a task may lose the CPU while it holds one:
// after flockfile, in a function that libc calls back, or in a read that waits. Another task must
// then wait under the scheduler before it enters libc, where it would block and keep the CPU.
#pragma once

#include <cstdio>

#include "host/state.h"
#include "platform/with_cleanup.h"

namespace drts::posix {

enum class StreamUse : uint8_t {
  kAny,
  kInput,    // To fill its buffer, libc may flush stdout.
  kMessage,  // libc flushes stdout first.
  kLocking,  // Even a stream whose locking the program has taken over.
};

// Returns when libc can lock the stream at once. A null one stands for all.
void await_stream(const char* call, FILE* stream, StreamUse use);

// Comes after the caller has unlocked the stream, which it may have closed too.
void wake_stream_waiters(const char* call, const FILE* stream);

bool holds_stream(const FILE* stream);

// Gives act(), a call of libc that locks the stream and unlocks it again.
template <typename Act>
auto with_stream(const char* call, FILE* stream, StreamUse use, Act act) {
  if (host::running() == nullptr || (stream != nullptr && holds_stream(stream))) {
    return act();
  }
  await_stream(call, stream, use);
  decltype(act()) result{};
  const auto wake = [&] { wake_stream_waiters(call, stream); };
  platform::with_cleanup([&] { result = act(); }, wake);
  wake();
  return result;
}

}  // namespace drts::posix
