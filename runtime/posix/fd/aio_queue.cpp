#include "posix/fd/aio_queue.h"

#include <sys/stat.h>
#include <unistd.h>

#include <bit>
#include <climits>

#include "background/tasks.h"
#include "platform/pool.h"
#include "signals/queue.h"

namespace drts::posix::aio {
namespace {

// A copy of a sigevent, which the program may reuse as soon as it sees that the request is done.
class Notice {
 public:
  Notice() = default;
  explicit Notice(const sigevent& event) : value_(event.sigev_value) {
    if (event.sigev_notify == SIGEV_THREAD) {
      thread_.emplace(event);
    } else if (event.sigev_notify == SIGEV_SIGNAL && event.sigev_signo < NSIG) {
      signal_ = event.sigev_signo;
    }
  }

  void send_signal(const Call& call) const {
    if (signal_ <= 0) {
      return;
    }
    if (call.is_background()) {
      host::background::entangle("a background task sent a signal", __drts_call_site);
    }
    host::signals::send(host::signals::make_info(signal_, SI_ASYNCIO, value_), nullptr);
  }

  void start_thread() const {
    if (thread_) {
      thread_->deliver();
    }
  }

 private:
  int signal_ = 0;
  sigval value_{};
  std::optional<ThreadNotice> thread_;
};

}  // namespace

struct Batch {
  Notice notice;
  uint32_t users = 1;
};

namespace {

struct Request {
  aiocb* block;
  int fd;
  Operation operation;
  off_t offset;
  Notice notice;
  Batch* batch;
  bool is_taken;  // By the task that serves it.
  Request* next;

  bool is_sync() const { return operation >= Operation::kSync; }
};

constinit platform::Pool<Request> requests;
constinit platform::Pool<Batch> batches;

// In order of arrival. The child of a fork inherits none.
Request*& first_request() {
  static constinit Request* first = nullptr;
  static constinit pid_t process = 0;
  if (std::exchange(process, host::process_id) != host::process_id) {
    first = nullptr;
  }
  return first;
}

// The link to the first request that passes the test, or the last link.
template <typename Test>
Request*& find_link(Test test) {
  Request** link = &first_request();
  while (*link != nullptr && !test(**link)) {
    link = &(*link)->next;
  }
  return *link;
}

// Returns the batch's notice if it has ended.
Notice leave(Batch* batch) {
  if (batch == nullptr || --batch->users != 0) {
    return {};
  }
  const Notice notice = batch->notice;
  batches.give_back(*batch);
  return notice;
}

void record_result(aiocb& block, ssize_t result, int error) {
  block.__return_value = result;
  block.__error_code = error;
}

// Those of a request and of its batch. Their threads must be started after the call.
using Notices = std::array<Notice, 2>;

Notices retire(const Call& call, Request& request, ssize_t result, int error) {
  const Notices notices{request.notice, leave(request.batch)};
  record_result(*request.block, result, error);
  find_link([&](const Request& each) { return &each == &request; }) = request.next;
  requests.give_back(request);
  call.wake_all(&requests);
  std::ranges::for_each(notices, [&](const Notice& notice) { notice.send_signal(call); });
  return notices;
}

void complete(const char* name, Request& request, ssize_t result, int error) {
  const Notices notices = retire(Call(name), request, result, error);
  std::ranges::for_each(notices, &Notice::start_thread);
}

// The most urgent request up to the first sync, which waits for all before it. Null if there is
// none, or if another task serves the descriptor.
Request* take_next(int fd) {
  const Call call("aio");
  if (find_link([&](const Request& each) { return each.fd == fd && each.is_taken; }) != nullptr) {
    return nullptr;
  }
  Request* best = nullptr;
  find_link([&](Request& each) {
    if (each.fd == fd && (best == nullptr || (!each.is_sync() && each.block->aio_reqprio <
                                                                     best->block->aio_reqprio))) {
      best = &each;
    }
    return each.fd == fd && each.is_sync();
  });
  if (best != nullptr) {
    best->is_taken = true;
  }
  return best;
}

ssize_t perform(const Request& request) {
  const int fd = request.fd;
  if (request.is_sync()) {
    return request.operation == Operation::kSync ? fsync(fd) : fdatasync(fd);
  }
  void* const data = const_cast<void*>(request.block->aio_buf);
  const size_t size = request.block->aio_nbytes;
  struct stat file{};
  const bool has_offsets =
      fstat(fd, &file) == 0 && (S_ISREG(file.st_mode) || S_ISBLK(file.st_mode));
  if (request.operation == Operation::kRead) {
    return has_offsets ? pread(fd, data, size, request.offset) : read(fd, data, size);
  }
  return has_offsets ? pwrite(fd, data, size, request.offset) : write(fd, data, size);
}

void* serve(void* argument) {
  while (Request* const request = take_next(static_cast<int>(std::bit_cast<intptr_t>(argument)))) {
    const ssize_t result = perform(*request);
    complete("aio", *request, result, result < 0 ? errno : 0);
  }
  return nullptr;
}

int start_server(int fd) {
  sigset_t all;
  sigfillset(&all);
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setdetachstate(&attributes, PTHREAD_CREATE_DETACHED);
  pthread_t handle{};
  int error = pthread_attr_setsigmask_np(&attributes, &all);
  if (error == 0) {
    error = pthread_create(&handle, &attributes, serve, std::bit_cast<void*>(intptr_t{fd}));
  }
  pthread_attr_destroy(&attributes);
  return error;
}

}  // namespace

Batch* open_batch(const char* name, const sigevent& event) {
  const Call call(name);
  Batch* const batch = batches.make();
  if (batch != nullptr) {
    batch->notice = Notice(event);
  }
  return batch;
}

void close_batch(const char* name, Batch& batch) {
  const Notice notice = [&] {
    const Call call(name);
    const Notice last = leave(&batch);
    last.send_signal(call);
    return last;
  }();
  notice.start_thread();
}

int submit(const char* name, aiocb& block, Operation operation, off_t offset, Batch* batch) {
  const int fd = block.aio_fildes;
  Request* request = nullptr;
  {
    const Call call(name);
    call.require_task();
    if (operation < Operation::kSync &&
        (block.aio_reqprio < 0 || block.aio_reqprio > AIO_PRIO_DELTA_MAX)) {
      record_result(block, -1, EINVAL);
      return EINVAL;
    }
    request = requests.make();
    if (request == nullptr) {
      record_result(block, -1, EAGAIN);
      return EAGAIN;
    }
    const bool has_server =
        find_link([&](const Request& each) { return each.fd == fd; }) != nullptr;
    *request = {&block, fd, operation, offset, Notice(block.aio_sigevent), batch, false, nullptr};
    find_link([](const Request&) { return false; }) = request;
    record_result(block, 0, EINPROGRESS);
    if (batch != nullptr) {
      ++batch->users;
    }
    if (has_server) {
      return 0;
    }
  }
  // Other tasks may have added requests meanwhile, and those fail too.
  if (start_server(fd) != 0) {
    while ((request = take_next(fd)) != nullptr) {
      complete(name, *request, -1, EAGAIN);
    }
    return EAGAIN;
  }
  return 0;
}

int cancel(const char* name, int fd, const aiocb* block) {
  const auto matches = [&](const Request& each) {
    return each.fd == fd && (block == nullptr || each.block == block);
  };
  for (int result = AIO_ALLDONE;; result = AIO_CANCELED) {
    Notices notices;
    {
      const Call call(name);
      Request* const request =
          find_link([&](const Request& each) { return matches(each) && !each.is_taken; });
      if (request == nullptr) {
        return find_link(matches) != nullptr ? AIO_NOTCANCELED : result;
      }
      notices = retire(call, *request, -1, ECANCELED);
    }
    std::ranges::for_each(notices, &Notice::start_thread);
  }
}

bool await_completion(const Call& call, VirtualTime time_out) {
  return call.wait(&requests, "request for I/O", time_out);
}

}  // namespace drts::posix::aio
