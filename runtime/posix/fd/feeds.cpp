#include "posix/fd/feeds.h"

#include <fcntl.h>
#include <sys/eventfd.h>

#include <cstring>

#include "io/sent.h"
#include "io/timeline.h"
#include "platform/real_function.h"
#include "posix/fd/synthetic.h"
#include "sandbox/kernel.h"

namespace drts::posix {
namespace {

using Kind = Descriptor::Kind;
namespace timeline = host::timeline;

// Whether this process has both ends. What the tasks tell each other through such a descriptor is
// no input, although a child could have used it too.
bool is_between_tasks(int fd) {
  const Descriptor descriptor = known_descriptor(fd);
  if (descriptor.outside || descriptor.kind == Kind::kQueue) {
    return descriptor.kind == Kind::kEpoll;
  }
  const sandbox::Status own = sandbox::status_of(fd);
  const long access = sandbox::control(fd, F_GETFL) & O_ACCMODE;
  bool has_other_end = descriptor.kind != Kind::kPipe && descriptor.kind != Kind::kSocket;
  for (int other = 0; other < descriptor_limit() && !has_other_end; ++other) {
    has_other_end = known_descriptor(other).channel.number == descriptor.channel.number &&
                    (!sandbox::status_of(other).is_same(own) ||
                     (sandbox::control(other, F_GETFL) & O_ACCMODE) != access);
  }
  return has_other_end;
}

// The layout is that of `exchange_header`. Gives the data that follows.
std::string_view take_header(const timeline::Entry& entry, msghdr& message) {
  std::array<uint32_t, 3> header{};
  const std::string_view all = entry.data();
  std::memcpy(header.data(), all.data(), std::min(sizeof header, all.size()));
  const std::string_view rest = slice(all, sizeof header);
  const size_t data_begin = rest.size() - std::min<size_t>(rest.size(), entry.value);
  const size_t control_begin = data_begin - std::min<size_t>(data_begin, header[1]);
  if (message.msg_name != nullptr) {
    std::ranges::copy(slice(rest, 0, std::min<size_t>(control_begin, message.msg_namelen)),
                      static_cast<char*>(message.msg_name));
    message.msg_namelen = static_cast<socklen_t>(control_begin);
  }
  const std::string_view control =
      slice(slice(rest, control_begin, data_begin), 0, message.msg_controllen);
  std::ranges::copy(control, static_cast<char*>(message.msg_control));
  message.msg_controllen = control.size();
  message.msg_flags = static_cast<int>(header[2]);
  return slice(rest, data_begin);
}

}  // namespace

void feed(const Call& call, int fd, WaitPlan& plan) {
  DescriptorNotes& notes = notes_of(fd);
  if (plan.is_outside() && !notes.is_fed) {
    notes.is_fed = !is_between_tasks(fd);
    if (*notes.is_fed) {
      const auto flags = static_cast<int>(sandbox::control(fd, F_GETFL) & O_NONBLOCK);
      sandbox::replace_descriptor(fd, DRTS_REAL(eventfd)(0, flags));
    }
  }
  plan.wait_set.reach = WaitSet::Reach::kInside;
  if (!notes.is_fed.value_or(false)) {
    return;
  }
  plan.is_fed = true;
  const VirtualTime next = timeline::next_ready(known_descriptor(fd).source.data());
  set_eventfd_readable(fd, notes.is_readable, next <= call.now());
  // To wait for more than was recorded is no deadlock.
  if (next > call.now()) {
    plan.next_expiry =
        std::min({plan.next_expiry, next, VirtualTime{host::options.until.ns.value_or(0) + 1}});
  }
}

void end_feeding(int fd) {
  set_eventfd_readable(fd, notes_of(fd).is_readable, false);
}

long receive_fed(const Call& call, int fd, msghdr& message, int flags) {
  const Descriptor descriptor = known_descriptor(fd);
  timeline::Entry* const entry = timeline::peek(descriptor.source.data());
  if (entry == nullptr || entry->ready > call.now()) {
    return -EAGAIN;
  }
  const bool has_header = descriptor.kind == Kind::kSocket && entry->value >= 0;
  const std::string_view data =
      slice(has_header ? take_header(*entry, message) : entry->data(), entry->taken);
  size_t done = 0;
  host::for_each_part({message.msg_iov, message.msg_iovlen}, std::ssize(data),
                      [&](void* room, size_t size) {
                        std::copy_n(data.begin() + done, size, static_cast<char*>(room));
                        done += size;
                      });
  // A stream that has ended stays so.
  const bool has_ended = entry->value == 0 && entry->next == nullptr && !descriptor.is_datagram;
  if ((flags & MSG_PEEK) == 0 && !has_ended) {
    entry->taken += done;
    if (descriptor.is_datagram || done == data.size()) {
      timeline::take(descriptor.source.data(), call.now());
    }
  }
  if (descriptor.is_datagram && done < data.size()) {
    message.msg_flags |= MSG_TRUNC;
  }
  return entry->value < 0 || (flags & MSG_TRUNC) != 0 ? static_cast<long>(entry->value)
                                                      : static_cast<long>(done);
}

void set_nonblocking_if_fed(int fd, bool is_nonblocking) {
  if (host::takes_inputs_only) {
    sandbox::control(fd, F_SETFL, is_nonblocking ? O_NONBLOCK : 0);
  }
}

void set_read_time_out_if_fed(int fd, std::optional<int64_t> ns) {
  if (host::takes_inputs_only && host::running() != nullptr) {
    notes_of(fd).read_time_out_ns = ns;
  }
}

}  // namespace drts::posix
