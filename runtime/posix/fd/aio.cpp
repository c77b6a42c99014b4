// POSIX asynchronous I/O. aio_error and aio_return only read the block, and stay glibc's.
#include <fcntl.h>

#include <span>

#include "platform/real_function.h"
#include "posix/fd/aio_queue.h"
#include "posix/raw_call.h"
#include "posix/sync/retry.h"
#include "posix/time/time32.h"

namespace drts::posix {
namespace {

using aio::Operation;

bool is_open(int fd) {
  return DRTS_REAL(fcntl)(fd, F_GETFD) >= 0;
}

bool is_pending(const aiocb* block) {
  return block != nullptr && block->__error_code == EINPROGRESS;
}

// `Offset` is the program's off_t, which on a 32-bit target is the low half of the runtime's.
template <typename Offset>
int submit(const char* name, aiocb* block, Operation operation, aio::Batch* batch = nullptr) {
  return aio::submit(name, *block, operation, static_cast<Offset>(block->aio_offset), batch);
}

int synchronize(const char* name, int kind, aiocb* block) {
  if (kind != O_SYNC && kind != O_DSYNC) {
    return EINVAL;
  }
  const Operation operation = kind == O_SYNC ? Operation::kSync : Operation::kSyncData;
  return is_open(block->aio_fildes) ? aio::submit(name, *block, operation, 0, nullptr) : EBADF;
}

int cancel(const char* name, int fd, const aiocb* block) {
  if (!is_open(fd)) {
    return with_errno(-EBADF);
  }
  return block == nullptr || block->aio_fildes == fd ? aio::cancel(name, fd, block)
                                                     : with_errno(-EINVAL);
}

template <typename Condition>
int await(const Call& call, VirtualTime time_out, Condition holds) {
  while (!holds()) {
    if (is_interrupted(call, time_out)) {
      return EINTR;
    }
    if (!aio::await_completion(call, time_out)) {
      return EAGAIN;
    }
  }
  return 0;
}

int suspend(const aiocb* const* list, int count, const timespec* duration) {
  const Call call("aio_suspend", Call::kBlocking);
  const TimeOut time_out = time_out_after(call, duration);
  if (count < 0 || !time_out) {
    return EINVAL;
  }
  const std::span blocks(list, static_cast<size_t>(count));
  return await(call, *time_out, [&] {
    const auto pending = std::ranges::count_if(blocks, is_pending);
    return pending == 0 || pending < count - std::ranges::count(blocks, nullptr);
  });
}

bool is_request(const aiocb* block) {
  return block != nullptr && block->aio_lio_opcode != LIO_NOP;
}

// Returns the first error.
template <typename Offset>
int submit_all(const char* name, std::span<aiocb* const> blocks, aio::Batch* batch) {
  int first_error = 0;
  for (aiocb* const block : blocks) {
    if (!is_request(block)) {
      continue;
    }
    int error = EINVAL;
    if (block->aio_lio_opcode == LIO_READ || block->aio_lio_opcode == LIO_WRITE) {
      const bool reads = block->aio_lio_opcode == LIO_READ;
      error = submit<Offset>(name, block, reads ? Operation::kRead : Operation::kWrite, batch);
    } else {
      block->__return_value = -1;
      block->__error_code = error;
    }
    first_error = first_error != 0 ? first_error : error;
  }
  return first_error;
}

template <typename Offset>
int submit_list(const char* name, int mode, aiocb* const* list, int count, const sigevent* event) {
  if ((mode != LIO_WAIT && mode != LIO_NOWAIT) || count < 0) {
    return EINVAL;
  }
  const std::span blocks(list, static_cast<size_t>(count));
  if (mode == LIO_NOWAIT) {
    aio::Batch* const batch = event != nullptr ? aio::open_batch(name, *event) : nullptr;
    if (event != nullptr && batch == nullptr) {
      return EAGAIN;
    }
    const int error = submit_all<Offset>(name, blocks, batch);
    if (batch != nullptr) {
      aio::close_batch(name, *batch);
    }
    return error == 0 || error == EAGAIN ? error : EIO;
  }
  submit_all<Offset>(name, blocks, nullptr);
  const auto any_has = [&](auto test) {
    return std::ranges::any_of(blocks, [&](const aiocb* b) { return is_request(b) && test(b); });
  };
  if (const int error = await(Call(name, Call::kInterruptible), VirtualTime::infinite(),
                              [&] { return !any_has(is_pending); })) {
    return error;
  }
  return any_has([](const aiocb* block) { return block->__error_code != 0; }) ? EIO : 0;
}

// The time that the plain symbols take.
#if __TIMESIZE == 32
int suspend(const aiocb* const* list, int count, const Timespec32* duration) {
  return suspend(list, count, Widened(duration).get());
}
using PlainTimespec = Timespec32;
#else
using PlainTimespec = timespec;
#endif

}  // namespace

#define DRTS_AIO_CALLS(suffix, Offset)                                                  \
  DRTS_INTERCEPTOR_AS(int, aio_read##suffix, aiocb* block) {                            \
    return with_errno(-submit<Offset>("aio_read", block, Operation::kRead));            \
  }                                                                                     \
  DRTS_INTERCEPTOR_AS(int, aio_write##suffix, aiocb* block) {                           \
    return with_errno(-submit<Offset>("aio_write", block, Operation::kWrite));          \
  }                                                                                     \
  DRTS_INTERCEPTOR_AS(int, aio_fsync##suffix, int kind, aiocb* block) {                 \
    return with_errno(-synchronize("aio_fsync", kind, block));                          \
  }                                                                                     \
  DRTS_INTERCEPTOR_AS(int, aio_cancel##suffix, int fd, aiocb* block) {                  \
    return cancel("aio_cancel", fd, block);                                             \
  }                                                                                     \
  DRTS_INTERCEPTOR_AS(int, aio_suspend##suffix, const aiocb* const* list, int count,    \
                      const PlainTimespec* duration) {                                  \
    return with_errno(-suspend(list, count, duration));                                 \
  }                                                                                     \
  DRTS_INTERCEPTOR_AS(int, lio_listio##suffix, int mode, aiocb* const* list, int count, \
                      sigevent* event) {                                                \
    return with_errno(-submit_list<Offset>("lio_listio", mode, list, count, event));    \
  }

DRTS_AIO_CALLS(, long)
DRTS_AIO_CALLS(64, int64_t)

#if __TIMESIZE == 32
DRTS_INTERCEPTOR_AS(int, __aio_suspend_time64, const aiocb* const* list, int count,
                    const timespec* duration) {
  return with_errno(-suspend(list, count, duration));
}
#endif

}  // namespace drts::posix
