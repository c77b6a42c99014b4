// poll and select.
#include <alloca.h>
#include <poll.h>
#include <sys/select.h>

#include "posix/fd/polling.h"
#include "posix/fd/synthetic.h"
#include "posix/time/time32.h"
#include "sandbox/kernel.h"

namespace drts::posix {
namespace {

int poll_as_given(const Call& call, std::span<pollfd> descriptors, TimeOut time_out,
                  const sigset_t* mask) {
  return poll_until(call, descriptors, time_out, mask, [&](const host::Input& input) {
    const long ready = input.result([&] {
      return TEMP_FAILURE_RETRY(DRTS_REAL(poll)(descriptors.data(), descriptors.size(), 0));
    });
    for (pollfd& descriptor : descriptors) {
      if (ready > 0) {
        input.value(descriptor.revents);
      } else {
        descriptor.revents = 0;
      }
      if ((descriptor.events & POLLIN) != 0) {
        (descriptor.revents & ~POLLOUT) != 0 ? note_ready(call, descriptor.fd)
                                             : note_empty(call, descriptor.fd);
      }
    }
    return ready;
  });
}

pollfd narrowed(const pollfd& descriptor) {
  const auto events = static_cast<uint16_t>(descriptor.events);
  return {descriptor.fd, static_cast<short>(possible_events(descriptor.fd, events)), 0};
}

int poll_all(const Call& call, std::span<pollfd> descriptors, TimeOut time_out,
             const sigset_t* mask) {
  if (std::ranges::equal(descriptors, descriptors, {}, &pollfd::events,
                         [](const pollfd& each) { return narrowed(each).events; })) {
    return poll_as_given(call, descriptors, time_out, mask);
  }
  const std::span copy(static_cast<pollfd*>(alloca(descriptors.size_bytes())), descriptors.size());
  std::ranges::transform(descriptors, copy.begin(), narrowed);
  const int ready = poll_as_given(call, copy, time_out, mask);
  for (size_t i = 0; i < copy.size(); ++i) {
    descriptors[i].revents = copy[i].revents;
  }
  return ready;
}

// One of select's three sets, which may be larger than an fd_set.
struct Selection {
  fd_set* set;
  short asked;
  short answers;

  bool has(int fd) const { return set != nullptr && (word(fd) & bit(fd)) != 0; }
  void clear(int fd) const { word(fd) &= ~bit(fd); }

 private:
  static constexpr int kBits = 8 * sizeof(unsigned long);
  unsigned long& word(int fd) const { return reinterpret_cast<unsigned long*>(set)[fd / kBits]; }
  static unsigned long bit(int fd) { return 1UL << fd % kBits; }
};
using Selections = std::array<Selection, 3>;

short events_of(const Selections& selections, int fd) {
  int events = 0;
  for (const Selection& selection : selections) {
    events |= selection.has(fd) ? selection.asked : 0;
  }
  return static_cast<short>(events);
}

// Leaves the ready ones in the sets, and counts them.
int answer(const Selections& selections, std::span<const pollfd> descriptors) {
  if (std::ranges::any_of(descriptors, [](auto& one) { return (one.revents & POLLNVAL) != 0; })) {
    return -EBADF;
  }
  int count = 0;
  for (const pollfd& descriptor : descriptors) {
    for (const Selection& selection : selections) {
      if (selection.has(descriptor.fd) && (descriptor.revents & selection.answers) == 0) {
        selection.clear(descriptor.fd);
      }
      count += selection.has(descriptor.fd) ? 1 : 0;
    }
  }
  return count;
}

// Linux looks no further than the descriptors that there are, and programs count on that: they pass
// getdtablesize() with sets that are much smaller.
int within_open_descriptors(int limit) {
  int end = descriptor_limit();
  if (limit > end && !host::follows_older_rules) {
    // drts has not seen them all: the program may have inherited one, for example.
    sandbox::for_each_descriptor([&](int fd) { end = std::max(end, fd + 1); });
  }
  return std::min(limit, end);
}

int select_all(const Call& call, int limit, const std::array<fd_set*, 3>& sets, TimeOut time_out,
               const sigset_t* mask) {
  const Selections selections{{{sets[0], POLLIN, POLLIN | POLLHUP | POLLERR},
                               {sets[1], POLLOUT, POLLOUT | POLLERR},
                               {sets[2], POLLPRI, POLLPRI}}};
  limit = within_open_descriptors(limit);
  size_t count = 0;
  for (int fd = 0; fd < limit; ++fd) {
    count += events_of(selections, fd) != 0 ? 1 : 0;
  }
  const std::span descriptors(static_cast<pollfd*>(alloca(count * sizeof(pollfd) + 1)), count);
  count = 0;
  for (int fd = 0; count < descriptors.size(); ++fd) {
    descriptors[count] = {fd, events_of(selections, fd), 0};
    count += descriptors[count].events != 0 ? 1 : 0;
  }
  const int ready = limit >= 0 ? poll_all(call, descriptors, time_out, mask) : -EINVAL;
  return ready >= 0 ? answer(selections, descriptors) : ready;
}

// Unlike other calls, select takes any number of microseconds.
TimeOut time_out_of_select(const Call& call, const timeval& duration) {
  if (duration.tv_sec < 0 || duration.tv_usec < 0) {
    return std::nullopt;
  }
  const VirtualTime seconds{platform::to_nanoseconds({duration.tv_sec, 0})};
  return call.now() + seconds + VirtualTime{duration.tv_usec * kNsPerUs};
}

}  // namespace

DRTS_INTERCEPTOR int poll(pollfd* descriptors, nfds_t count, int milliseconds) {
  if (host::running() == nullptr) {
    return DRTS_REAL(poll)(descriptors, count, milliseconds);
  }
  Call call(__func__, Call::kBlocking);
  return call.finish(
      poll_all(call, {descriptors, count}, time_out_after(call, milliseconds), nullptr));
}

DRTS_INTERCEPTOR_OR_TWIN(ppoll, __ppoll64, pollfd* descriptors, nfds_t count,
                         const timespec* duration, const sigset_t* mask) {
  if (host::running() == nullptr) {
    return DRTS_REAL(ppoll)(descriptors, count, duration, mask);
  }
  Call call("ppoll", Call::kBlocking);
  return call.finish(poll_all(call, {descriptors, count}, time_out_after(call, duration), mask));
}

// What those two become under _FORTIFY_SOURCE.
DRTS_INTERCEPTOR int __poll_chk(pollfd* descriptors, nfds_t count, int milliseconds, size_t room) {
  return count <= room / sizeof(pollfd)
             ? poll(descriptors, count, milliseconds)
             : DRTS_REAL_AS(decltype(&__poll_chk), "__poll_chk")(descriptors, count, 0, room);
}

// Its time is of the target's own width, as is that of the plain symbol.
int plain_ppoll(pollfd*, nfds_t, const void*, const sigset_t*) asm("ppoll");
DRTS_INTERCEPTOR_AS(int, __ppoll_chk, pollfd* descriptors, nfds_t count, const void* duration,
                    const sigset_t* mask, size_t room) {
  return count <= room / sizeof(pollfd) ? plain_ppoll(descriptors, count, duration, mask)
                                        : __poll_chk(descriptors, count, 0, room);
}

DRTS_INTERCEPTOR int select(int limit, fd_set* reads, fd_set* writes, fd_set* exceptions,
                            timeval* duration) {
  if (host::running() == nullptr) {
    return DRTS_REAL(select)(limit, reads, writes, exceptions, duration);
  }
  Call call("select", Call::kBlocking);
  const TimeOut time_out = duration != nullptr ? time_out_of_select(call, *duration) : kNoTimeOut;
  const int result = select_all(call, limit, {reads, writes, exceptions}, time_out, nullptr);
  if (duration != nullptr && time_out) {
    *duration = to_timeval(platform::to_timespec(std::max(*time_out - call.now(), {}).value));
  }
  return call.finish(result);
}

DRTS_INTERCEPTOR int pselect(int limit, fd_set* reads, fd_set* writes, fd_set* exceptions,
                             const timespec* duration, const sigset_t* mask) {
  if (host::running() == nullptr) {
    return DRTS_REAL(pselect)(limit, reads, writes, exceptions, duration, mask);
  }
  Call call("pselect", Call::kBlocking);
  return call.finish(
      select_all(call, limit, {reads, writes, exceptions}, time_out_after(call, duration), mask));
}

}  // namespace drts::posix
