#include "launch/stop_requests.h"

#include <sys/socket.h>

#include <atomic>
#include <cerrno>

#include "support/files.h"

namespace drts::tool {
namespace {

constinit std::atomic<int> writing_end = -1;

// Never closed, since a handler on another thread may still be about to write.
int open_queue() {
  static const SocketPair* const sockets = new SocketPair(make_socket_pair());
  writing_end = sockets->far.get();
  return sockets->near.get();
}

void queue_request(int signal, siginfo_t* info, void* /*context*/) {
  const int saved_errno = errno;
  const StopRequest request{signal,
                            info->si_code == SI_KERNEL && (signal == SIGINT || signal == SIGQUIT)};
  send(writing_end, &request, sizeof request, MSG_DONTWAIT | MSG_NOSIGNAL);
  errno = saved_errno;
}

}  // namespace

StopRequests::StopRequests() : queue_(open_queue()) {
  struct sigaction action{};
  action.sa_sigaction = queue_request;
  action.sa_flags = SA_SIGINFO | SA_RESTART;
  sigset_t caught;
  sigemptyset(&caught);
  for (size_t i = 0; i < kSignals.size(); ++i) {
    sigaction(kSignals[i], nullptr, &original_actions_[i]);
    if (original_actions_[i].sa_handler != SIG_IGN) {
      sigaction(kSignals[i], &action, nullptr);
      sigaddset(&caught, kSignals[i]);
    }
  }
  pthread_sigmask(SIG_UNBLOCK, &caught, &original_mask_);
}

StopRequests::~StopRequests() {
  pthread_sigmask(SIG_SETMASK, &original_mask_, nullptr);
  for (size_t i = 0; i < kSignals.size(); ++i) {
    sigaction(kSignals[i], &original_actions_[i], nullptr);
  }
  if (const std::optional<StopRequest> request = take()) {
    raise(request->signal);
  }
}

std::optional<StopRequest> StopRequests::take() const {
  StopRequest request;
  const ssize_t count = recv(queue_, &request, sizeof request, MSG_DONTWAIT);
  return count == sizeof request ? std::optional(request) : std::nullopt;
}

}  // namespace drts::tool
