// signalfd.
#include <sys/signalfd.h>

#include "io/outside.h"
#include "io/waiters.h"
#include "observers/search/deeds.h"
#include "platform/pool.h"
#include "posix/fd/blocking.h"
#include "posix/fd/synthetic.h"
#include "signals/queue.h"

namespace drts::posix {
namespace {

using host::SignalSet;

struct SignalFd : Synthetic {
  static constexpr auto kKind = Descriptor::Kind::kSignals;

  SignalSet signals;
  uint32_t queued = 0;  // signals::count_queued, when it was last prepared.
};
constinit platform::Pool<SignalFd> pool;

void prepare_signals(Object& object, const Call& call, int fd, WaitPlan& plan) {
  auto& source = static_cast<SignalFd&>(object);
  const auto has_one = [&] {
    return !(host::signals::pending(call.thread()) & source.signals).empty();
  };
  if (!has_one()) {
    host::outside::look(source.signals);
  }
  // Each new signal is an edge for epoll, whether or not the last one has been read.
  const uint32_t queued = host::signals::count_queued(source.signals);
  if (std::exchange(source.queued, queued) != queued) {
    source.set_readable(fd, false);
  }
  source.set_readable(fd, has_one());
  plan.wait_set.signals = plan.wait_set.signals | source.signals;
}

signalfd_siginfo describe(const siginfo_t& info) {
  signalfd_siginfo result{};
  result.ssi_signo = info.si_signo;
  result.ssi_code = info.si_code;
  if (info.si_code == SI_TIMER) {
    result.ssi_tid = info.si_timerid;
    result.ssi_overrun = info.si_overrun;
  } else {
    result.ssi_pid = info.si_pid;
    result.ssi_uid = info.si_uid;
  }
  if (info.si_signo == SIGCHLD) {
    result.ssi_status = info.si_status;
  } else {
    result.ssi_int = info.si_value.sival_int;
    result.ssi_ptr = reinterpret_cast<uintptr_t>(info.si_value.sival_ptr);
  }
  return result;
}

}  // namespace

long read_signals(const Call& call, int fd, const iovec& buffer) {
  if (buffer.iov_len < sizeof(signalfd_siginfo)) {
    return -EINVAL;
  }
  return Waiter(call, fd, POLLIN).retry([&](const host::Input&) -> long {
    SignalFd* const source = object_of<SignalFd>(fd);
    if (source == nullptr) {
      return -EBADF;
    }
    size_t size = 0;
    for (; size + sizeof(signalfd_siginfo) <= buffer.iov_len; size += sizeof(signalfd_siginfo)) {
      const std::optional<siginfo_t> info = host::signals::take(call.thread(), source->signals);
      if (!info) {
        source->set_readable(fd, false);
        break;
      }
      host::deeds::note_signal_taken(info->si_signo);
      const signalfd_siginfo described = describe(*info);
      memcpy(static_cast<char*>(buffer.iov_base) + size, &described, sizeof described);
    }
    return size != 0 ? static_cast<long>(size) : -EAGAIN;
  });
}

DRTS_INTERCEPTOR int signalfd(int fd, const sigset_t* mask, int flags) noexcept {
  Call call(__func__);
  if (!call.is_scheduled()) {
    return call.pass_on(DRTS_REAL(signalfd)(fd, mask, flags));
  }
  SignalFd* const source = fd == -1 ? pool.make() : object_of<SignalFd>(fd);
  if (source == nullptr) {
    return call.fail(fd == -1 ? ENOMEM : EINVAL);
  }
  source->destroy = [](Object& object) { pool.give_back(static_cast<SignalFd&>(object)); };
  source->prepare = prepare_signals;
  source->signals = SignalSet(*mask) & ~SignalSet{SIGKILL, SIGSTOP};
  if (fd == -1) {
    return call.finish(source->open(Descriptor::Kind::kSignals, flags));
  }
  host::waiters::renew(known_descriptor(fd).channel);
  return fd;
}

}  // namespace drts::posix
