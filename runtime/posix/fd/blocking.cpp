#include "posix/fd/blocking.h"

#include <sys/socket.h>

#include "io/outside.h"
#include "io/waiters.h"
#include "posix/fd/data_times.h"
#include "posix/fd/feeds.h"

namespace drts::posix {
namespace {

using Kind = Descriptor::Kind;

const char* describe(Kind kind) {
  switch (kind) {
    case Kind::kPipe:
      return "pipe";
    case Kind::kSocket:
      return "socket";
    case Kind::kTimer:
      return "timerfd";
    case Kind::kSignals:
      return "signalfd";
    case Kind::kQueue:
      return "message queue";
    default:
      return "descriptor";
  }
}

WaitLimit wait_limit_in_kernel(int fd, Kind kind, bool reads) {
  if ((DRTS_REAL(fcntl)(fd, F_GETFL) & O_NONBLOCK) != 0) {
    return {0};
  }
  if (kind == Kind::kSocket) {
    return {time_out_ns_of(fd, reads ? SO_RCVTIMEO_OLD : SO_SNDTIMEO_OLD).value_or(INT64_MAX)};
  }
  termios terminal{};
  const bool reads_terminal =
      kind == Kind::kDevice && reads && DRTS_REAL(tcgetattr)(fd, &terminal) == 0;
  const std::optional<int64_t> ns = reads_terminal ? time_out_ns_of(terminal) : std::nullopt;
  return ns ? WaitLimit{*ns, 0} : WaitLimit{};
}

bool wait_for(const Call& call, const WaitPlan& plan, VirtualTime time_out, const char* kind) {
  const VirtualTime until = std::min(time_out, plan.next_expiry);
  if (!plan.is_fed || until == time_out) {
    return call.wait(plan.wait_set, kind, until) || until < time_out;
  }
  // In the recorded run, an input that came with a release was taken in before it.
  call.thread().wakes_first = true;
  call.wait(plan.wait_set, kind, until);
  call.thread().wakes_first = false;
  return true;
}

}  // namespace

std::optional<int64_t> time_out_ns_of(const termios& settings) {
  const bool gives_up = (settings.c_lflag & ICANON) == 0 && settings.c_cc[VMIN] == 0;
  return gives_up ? std::optional(settings.c_cc[VTIME] * (100 * kNsPerMs)) : std::nullopt;
}

// The plain symbol's timeval is two longs on every target, and needs no recent kernel.
std::optional<int64_t> time_out_ns_of(int socket, int option) {
  std::array<long, 2> limit{};
  socklen_t size = sizeof limit;
  DRTS_REAL_AS(decltype(&getsockopt), "getsockopt")(socket, SOL_SOCKET, option, limit.data(),
                                                    &size);
  const int64_t ns = platform::to_nanoseconds(to_timespec(timeval{limit[0], limit[1]}));
  return ns != 0 ? std::optional(ns) : std::nullopt;
}

bool wait_for(const Call& call, const WaitPlan& plan, VirtualTime time_out) {
  return wait_for(call, plan, time_out, "descriptor");
}

// Whether to wait for a pipe in the kernel, while virtual time stands still. The other end's pace
// then changes nothing, so what comes through counts as given, like a file.
bool Waiter::waits_unseen() const {
  return plan_.is_outside() && known_descriptor(descriptor_.fd).kind == Kind::kPipe &&
         host::outside::can_wait_unseen();
}

host::Input Waiter::next_input() const {
  const Source source = known_descriptor(descriptor_.fd).source;
  return host::Input(
      call_.name(), plan_.is_outside() || plan_.is_fed,
      descriptor_.events != POLLIN
          ? source.part(std::string_view(call_.name()) == "connect" ? "connect" : "sent")
      : peeks_ ? source.part("peek")
               : source.data());
}

void Waiter::note_outcome(const host::Input& input, long result) const {
  if (descriptor_.events != POLLIN) {
    return;
  }
  if (plan_.is_fed && result != -EAGAIN) {
    end_feeding(descriptor_.fd);
  } else if (plan_.is_outside() && result == -EAGAIN) {
    note_empty(call_, descriptor_.fd);
  } else if (plan_.is_outside()) {
    peeks_ ? note_ready(call_, descriptor_.fd) : note_taken(call_, descriptor_.fd, input);
  }
}

WaitLimit Waiter::find_wait_limit() const {
  if (const std::optional<int64_t> ns = notes_of(descriptor_.fd).read_time_out_ns;
      ns && wait_limit_in_kernel(descriptor_.fd, Kind::kPipe, true).ns != 0) {
    return {*ns, known_descriptor(descriptor_.fd).kind == Kind::kSocket ? -EAGAIN : 0};
  }
  const host::Input input(call_.name(), plan_.is_outside());
  WaitLimit limit;
  if (!input.replays()) {
    limit = wait_limit_in_kernel(descriptor_.fd, known_descriptor(descriptor_.fd).kind,
                                 descriptor_.events == POLLIN);
  }
  input.value(limit);
  return limit;
}

std::optional<long> Waiter::wait() {
  const WaitLimit limit = find_wait_limit();
  if (limit.ns == INT64_MAX && !time_out_ && waits_unseen() &&
      host::outside::wait_unseen(plan_.wait_set)) {
    return std::nullopt;
  }
  if (plan_.is_outside()) {
    host::note_input(call_.name());
  }
  if (limit.ns == 0) {
    return limit.result;
  }
  if (!time_out_) {
    time_out_ = call_.now() + VirtualTime{limit.ns};
    at_time_out_ = static_cast<long>(limit.result);
  }
  const bool restarts = limit.ns == INT64_MAX;
  if (timed_out_ || *time_out_ <= call_.now()) {
    return at_time_out_;
  }
  if (call_.interruption() >
      (restarts ? Call::Interruption::kRestarts : Call::Interruption::kNone)) {
    return -EINTR;
  }
  timed_out_ = !wait_for(call_, plan_, *time_out_, describe(known_descriptor(descriptor_.fd).kind));
  return std::nullopt;
}

void Waiter::finish() const {
  const bool reads = descriptor_.events == POLLIN;
  if (reads && plan_.is_outside() && !waits_unseen() &&
      !known_descriptor(descriptor_.fd).is_seeded) {
    host::note_input(call_.name());
  }
  // A read makes room for a task that waits to write. If the descriptor is outside, the next look
  // finds that.
  if (!reads || !plan_.is_outside()) {
    announce(call_, plan_.wait_set.only_channel);
  }
  forget_arrival(call_);
}

}  // namespace drts::posix
