// The requests of POSIX asynchronous I/O. glibc would serve them in threads outside the schedule.
// Here each descriptor that has requests gets a task, with the policy of the one that made the
// first.
//
// These functions are for the program's context, outside any Call. `name` is the program's call.
#pragma once

#include <aio.h>

#include "posix/time/notification.h"

namespace drts::posix::aio {

enum class Operation : uint8_t { kRead, kWrite, kSync, kSyncData };

// A list of requests with one notice for them all. It ends when its maker has closed it and the
// last of them is done.
struct Batch;
Batch* open_batch(const char* name, const sigevent& event);
void close_batch(const char* name, Batch& batch);

// Returns an error number, which the block then holds too.
int submit(const char* name, aiocb& block, Operation operation, off_t offset, Batch* batch);

// Cancels the descriptor's requests, or only this one. Returns what aio_cancel does.
int cancel(const char* name, int fd, const aiocb* block);

// Waits until some request is done, or for no reason. Returns false at the time-out.
bool await_completion(const Call& call, VirtualTime time_out);

}  // namespace drts::posix::aio
