// POSIX message queues. Any process can open one by its name, so drts counts the messages: a queue
// that this process has made is inside until it holds a number that the tasks cannot account for.
#include <mqueue.h>
#include <unistd.h>

#include "background/tasks.h"
#include "io/replay.h"
#include "platform/pool.h"
#include "posix/fd/preparation.h"
#include "posix/fd/transfer.h"
#include "posix/files/redirect.h"
#include "posix/time/notification.h"
#include "sandbox/ipc.h"
#include "sandbox/sandbox.h"
#include "signals/queue.h"

namespace drts::posix {
namespace {

using Kind = Descriptor::Kind;

struct Queue : Object {
  static constexpr auto kKind = Kind::kQueue;

  uint64_t name = 0;  // A hash; 0 once it has been unlinked.
  Descriptor descriptor;
  long messages = 0;
  bool is_shared = false;
  std::optional<sigevent> registration;
  std::optional<ThreadNotice> notice;
  pid_t registrant = 0;
  Queue* next = nullptr;
};

constinit platform::Pool<Queue> pool;
constinit Queue* named = nullptr;

uint64_t hash_of_name(const char* path) {
  return hash_text(path) | 1;
}

Queue** link_to(uint64_t name) {
  Queue** link = &named;
  while (*link != nullptr && (*link)->name != name) {
    link = &(*link)->next;
  }
  return link;
}

Queue* find(const Call& call, mqd_t fd) {
  return call.is_scheduled() ? object_of<Queue>(fd) : nullptr;
}

// A queue outlives its descriptors for as long as it has a name.
void release(Object& object) {
  auto& queue = static_cast<Queue&>(object);
  queue.registration.reset();
  queue.notice.reset();
  if (queue.name == 0) {
    pool.give_back(queue);
  }
}

void forget_name(const char* path) {
  Queue** const link = link_to(hash_of_name(path));
  if (Queue* const queue = *link) {
    *link = queue->next;
    queue->name = 0;
    if (queue->descriptors == 0) {
      pool.give_back(*queue);
    }
  }
}

void prepare_queue(Object& object, const Call& call, int fd, WaitPlan& plan) {
  auto& queue = static_cast<Queue&>(object);
  if (!queue.is_shared && !queue.descriptor.is_outside() && call.is_scheduled()) {
    const host::Input input("a first sign that a queue is shared", true,
                            queue.descriptor.source.part("shared"));
    mq_attr attributes{};
    DRTS_REAL(mq_getattr)(fd, &attributes);
    queue.is_shared = input.replays() ? input.is_next(fd) : attributes.mq_curmsgs != queue.messages;
    if (queue.is_shared) {
      input.result([&] { return fd; });
    }
  }
  // Another process may use up a registration of mq_notify, so only the kernel knows whether it
  // still stands. The kernel has every registration but those with SIGEV_THREAD.
  if ((queue.is_shared || queue.descriptor.is_outside()) &&
      (!queue.notice || queue.registrant != host::process_id)) {
    queue.registration.reset();
    queue.notice.reset();
  }
  plan.widen(queue.is_shared   ? WaitSet::Reach::kOutside
             : queue.name != 0 ? WaitSet::Reach::kExposed
                               : WaitSet::Reach::kInside);
}

bool is_outside(const Call& call, mqd_t fd) {
  WaitPlan plan;
  if (call.is_scheduled()) {
    prepare(call, fd, plan);
  }
  return plan.is_outside() || plan.is_fed;
}

// The queue may be there already, with sizes of another's choice, and a replay must make its own
// like it. open(attributes) is as mq_open. Gives the descriptor, or -errno.
template <typename Open>
int make_queue(const mq_attr* wanted, Open open) {
  const host::Input input(host::kMakingOfQueue, host::inputs_have_version(3));
  int fd = -1;
  if (const long error = input.result([&] { return std::min(fd = open(wanted), 0); })) {
    return static_cast<int>(error);
  }
  mq_attr made{};
  DRTS_REAL(mq_getattr)(fd, &made);
  std::array<int32_t, 2> sizes{static_cast<int32_t>(made.mq_maxmsg),
                               static_cast<int32_t>(made.mq_msgsize)};
  input.value(sizes);
  made = {0, sizes[0], sizes[1], 0, {}};
  fd = input.replays() ? open(&made) : fd;
  return fd >= 0 ? fd : -errno;
}

// The same for any queue.
template <typename Open>
int open_queue(const Call& call, const char* path, int flags, const mq_attr* wanted, Open open) {
  const uint64_t name = hash_of_name(path);
  Queue* queue = *link_to(name);
  const bool is_anothers = queue != nullptr ? queue->descriptor.outside : (flags & O_CREAT) == 0;
  const int fd =
      queue == nullptr && !is_anothers
          ? make_queue(wanted, open)
          : host::Input(call.name(), is_anothers).descriptor([&] { return open(wanted); });
  if (fd >= 0 && queue == nullptr) {
    queue = pool.make();
    if (queue == nullptr) {
      DRTS_REAL(mq_close)(fd);
      return -ENOMEM;
    }
    queue->destroy = release;
    queue->prepare = prepare_queue;
    queue->name = name;
    queue->descriptor =
        is_anothers ? new_outside_descriptor(Kind::kQueue) : new_inside_descriptor(Kind::kQueue);
    queue->descriptor.object = queue;
    queue->descriptor.source = Source{}.part("queue", name);
    queue->next = std::exchange(named, queue);
  }
  if (fd >= 0) {
    set_descriptor(fd, queue->descriptor);
  }
  return fd;
}

// A time in the past makes the kernel's call give up at once. It is not const, because qemu-user
// writes it back.
constinit timespec long_ago{};

long at_once(long result) {
  return result == -ETIMEDOUT ? -EAGAIN : result;
}

// Gives -EINVAL for a bad time only if it would have to wait.
template <typename Attempt>
long retry_until(const Call& call, mqd_t fd, short events, const timespec* time, Attempt attempt) {
  const TimeOut time_out = time_out_at(CLOCK_REALTIME, time);
  Waiter waiter(call, fd, events);
  waiter.give_up_at(time_out.value_or(VirtualTime{0}), time_out ? ETIMEDOUT : EINVAL);
  return waiter.retry(attempt);
}

// Whether a task is blocked in mq_receive. A task that only polls the queue does not count.
bool has_receiver(const Queue& queue) {
  bool found = false;
  host::threads.for_each([&](const Thread& thread) {
    found |=
        thread.state == core::Task::State::kBlocked &&
        host::wait_state_of(thread).wait_set != nullptr &&
        std::string_view(thread.waits_for) == "message queue" &&
        host::wait_state_of(thread).wait_set->descriptors[0].events == POLLIN &&
        known_descriptor(host::wait_state_of(thread).wait_set->descriptors[0].fd).object == &queue;
  });
  return found;
}

// Turns a time-out on the program's calendar into one on the kernel's, for a background task, which
// waits in the kernel.
class RealTimeOut {
 public:
  explicit RealTimeOut(const timespec* time) : given_(time) {
    if (time != nullptr && has_valid_fraction(*time) && host::in_background != nullptr) {
      DRTS_REAL(clock_gettime)(CLOCK_REALTIME, &real_);
      const VirtualTime left = VirtualTime{platform::to_nanoseconds(*time)} - host::calendar_epoch -
                               host::background::now();
      real_ = platform::to_timespec((VirtualTime{platform::to_nanoseconds(real_)} + left).value);
      given_ = &real_;
    }
  }

  const timespec* get() const { return given_; }

 private:
  const timespec* given_;
  timespec real_{};
};

// Tells the task that has registered of a message in an empty queue. The kernel would do so at a
// time of its own.
void notify(mqd_t fd, Queue& queue, std::optional<ThreadNotice>& notice) {
  if (!queue.registration || queue.messages != 0 || has_receiver(queue)) {
    return;
  }
  const sigevent event = *queue.registration;
  queue.registration.reset();
  DRTS_REAL(mq_notify)(fd, nullptr);
  if (event.sigev_notify == SIGEV_SIGNAL && event.sigev_signo != 0) {
    host::signals::send(host::signals::make_info(event.sigev_signo, SI_MESGQ, event.sigev_value),
                        nullptr);
  }
  notice = std::exchange(queue.notice, std::nullopt);
}

// The kernel does not know that tasks wait to receive, so it is not told of a registration while
// they send.
template <typename Send>
long send_quietly(mqd_t fd, const Queue& queue, Send send) {
  if (!queue.registration || queue.registration->sigev_notify != SIGEV_SIGNAL) {
    return send();
  }
  DRTS_REAL(mq_notify)(fd, nullptr);
  const long result = send();
  const int saved_errno = errno;
  DRTS_REAL(mq_notify)(fd, &*queue.registration);
  errno = saved_errno;
  return result;
}

int send_message(mqd_t fd, const char* data, size_t size, unsigned priority, const timespec* time) {
  std::optional<ThreadNotice> notice;
  const auto model = [&](const Call& call) {
    return retry_until(call, fd, POLLOUT, time, [&](const host::Input& input) -> long {
      Queue* const queue = find(call, fd);
      if (queue == nullptr) {
        return -EBADF;
      }
      const iovec buffer{const_cast<char*>(data), size};
      const long result = std::min(0L, input.send({&buffer, 1}, 0, [&] {
        const long sent = send_quietly(fd, *queue, [&] {
          return DRTS_REAL(mq_timedsend)(fd, data, size, priority, &long_ago);
        });
        return sent == 0 ? static_cast<long>(size) : with_errno(at_once(-errno));
      }));
      if (result == 0) {
        notify(fd, *queue, notice);
        ++queue->messages;
      }
      return at_once(result);
    });
  };
  const int result = on_descriptor("mq_send", fd, true, model, [&] {
    return DRTS_REAL(mq_timedsend)(fd, data, size, priority, RealTimeOut(time).get());
  });
  if (notice) {
    notice->deliver();
  }
  return result;
}

ssize_t receive_message(mqd_t fd, char* data, size_t room, unsigned* priority,
                        const timespec* time) {
  const auto model = [&](const Call& call) -> long {
    return retry_until(call, fd, POLLIN, time, [&](const host::Input& input) -> long {
      Queue* const queue = find(call, fd);
      if (queue == nullptr) {
        return -EBADF;
      }
      unsigned its_priority = 0;
      const long result = input.result([&] {
        const long size = DRTS_REAL(mq_timedreceive)(fd, data, room, &its_priority, &long_ago);
        return size >= 0 ? size : with_errno(at_once(-errno));
      });
      if (result >= 0) {
        input.bytes(data, std::min(static_cast<size_t>(result), room));
        input.value(its_priority);
        *(priority != nullptr ? priority : &its_priority) = its_priority;
        --queue->messages;
      }
      return at_once(result);
    });
  };
  return on_descriptor("mq_receive", fd, false, model, [&] {
    return DRTS_REAL(mq_timedreceive)(fd, data, room, priority, RealTimeOut(time).get());
  });
}

// As mq_setattr. Gives 0, or -errno.
int change_attributes(const Call& call, mqd_t fd, const mq_attr* attributes, mq_attr* old) {
  const host::Input input(call.name(), is_outside(call, fd),
                          known_descriptor(fd).source.part(call.name(), 0, Source::Order::kByTime));
  mq_attr before{};
  const long result = input.result([&] { return DRTS_REAL(mq_setattr)(fd, attributes, &before); });
  std::array<int32_t, 4> fields{
      static_cast<int32_t>(before.mq_flags), static_cast<int32_t>(before.mq_maxmsg),
      static_cast<int32_t>(before.mq_msgsize), static_cast<int32_t>(before.mq_curmsgs)};
  input.value(fields);
  if (result == 0 && old != nullptr) {
    *old = {fields[0], fields[1], fields[2], fields[3], {}};
  }
  return static_cast<int>(result);
}

// As mq_notify. Gives 0, or -errno.
int change_registration(const Call& call, mqd_t fd, const sigevent* event) {
  Queue* const queue = find(call, fd);
  const bool is_kernels = queue == nullptr || (is_outside(call, fd) && !queue->registration);
  const bool starts_thread = event != nullptr && event->sigev_notify == SIGEV_THREAD;
  if (!is_kernels && event != nullptr && queue->registration) {
    return -EBUSY;
  }
  if (is_kernels || !starts_thread) {
    const host::Input input(call.name(), queue != nullptr && is_kernels);
    if (const long result = input.result([&] { return DRTS_REAL(mq_notify)(fd, event); });
        result < 0 || is_kernels) {
      return static_cast<int>(result);
    }
  }
  queue->registration = event != nullptr ? std::optional(*event) : std::nullopt;
  queue->registrant = host::process_id;
  queue->notice = starts_thread ? std::optional(ThreadNotice(*event)) : std::nullopt;
  return 0;
}

}  // namespace

DRTS_INTERCEPTOR mqd_t mq_open(const char* path, int flags, ...) noexcept {
  va_list arguments;
  va_start(arguments, flags);
  const mode_t mode = (flags & O_CREAT) != 0 ? va_arg(arguments, mode_t) : 0;
  const mq_attr* const attributes = (flags & O_CREAT) != 0 ? va_arg(arguments, mq_attr*) : nullptr;
  va_end(arguments);
  const auto open = [&](const mq_attr* with) {
    return sandbox::is_on ? with_errno(sandbox::open_queue(path, flags, mode, with))
                          : DRTS_REAL(mq_open)(path, flags, mode, with);
  };
  if (host::running() == nullptr) {
    return open(attributes);
  }
  Call call(__func__);
  return call.finish(open_queue(call, path, flags, attributes, open));
}

// What it becomes under _FORTIFY_SOURCE.
DRTS_INTERCEPTOR mqd_t __mq_open_2(const char* path, int flags) noexcept {
  return mq_open(path, flags, 0, nullptr);
}

DRTS_INTERCEPTOR int mq_close(mqd_t fd) noexcept {
  return close(fd);
}

DRTS_INTERCEPTOR int mq_unlink(const char* path) noexcept {
  Call call(__func__);
  if (call.is_task()) {
    forget_name(path);
  }
  // A replay removes its private queue, and gives the program the recorded outcome.
  const int result =
      sandbox::is_on ? with_errno(sandbox::unlink_queue(path)) : DRTS_REAL(mq_unlink)(path);
  return call.finish(
      static_cast<int>(host::Input(__func__, call.is_scheduled()).result([&] { return result; })));
}

DRTS_INTERCEPTOR int mq_setattr(mqd_t fd, const mq_attr* attributes, mq_attr* old) noexcept {
  Call call(__func__);
  return call.finish(change_attributes(call, fd, attributes, old));
}

DRTS_INTERCEPTOR int mq_getattr(mqd_t fd, mq_attr* attributes) noexcept {
  const mq_attr* volatile unchanged = nullptr;  // glibc allows what it declares to be impossible.
  return mq_setattr(fd, unchanged, attributes);
}

DRTS_INTERCEPTOR int mq_notify(mqd_t fd, const sigevent* event) noexcept {
  Call call(__func__);
  return call.finish(change_registration(call, fd, event));
}

DRTS_INTERCEPTOR int mq_send(mqd_t fd, const char* data, size_t size, unsigned priority) {
  return send_message(fd, data, size, priority, nullptr);
}

DRTS_INTERCEPTOR int mq_timedsend(mqd_t fd, const char* data, size_t size, unsigned priority,
                                  const timespec* time) {
  return send_message(fd, data, size, priority, time);
}

DRTS_INTERCEPTOR ssize_t mq_receive(mqd_t fd, char* data, size_t room, unsigned* priority) {
  return receive_message(fd, data, room, priority, nullptr);
}

DRTS_INTERCEPTOR ssize_t mq_timedreceive(mqd_t fd, char* data, size_t room, unsigned* priority,
                                         const timespec* time) {
  return receive_message(fd, data, room, priority, time);
}

}  // namespace drts::posix
