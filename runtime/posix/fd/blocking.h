// Calls on descriptors that may have to wait.
#pragma once

#include <fcntl.h>
#include <termios.h>

#include "platform/real_function.h"
#include "posix/fd/descriptors.h"
#include "posix/fd/preparation.h"

namespace drts::posix {

// How long a call on one descriptor may wait, and its result after that. O_NONBLOCK, a socket's
// time-outs and a terminal's VTIME set these.
struct WaitLimit {
  int64_t ns = INT64_MAX;
  int64_t result = -EAGAIN;
};

// How long a read of a terminal with these settings waits. Nothing if it waits for data.
std::optional<int64_t> time_out_ns_of(const termios& settings);

// The same for a socket's SO_RCVTIMEO_OLD or SO_SNDTIMEO_OLD.
std::optional<int64_t> time_out_ns_of(int socket, int option);

// One call's waits for one descriptor.
class Waiter {
 public:
  Waiter(const Call& call, int fd, short events) : call_(call), descriptor_{fd, events, 0} {}

  // Overrides the descriptor's own WaitLimit.
  void give_up_at(VirtualTime time_out, int error) {
    time_out_ = time_out;
    at_time_out_ = -error;
  }

  // Calls attempt(input) until that gives something other than -EAGAIN, and waits in between.
  template <typename Attempt>
  long retry(Attempt attempt) {
    for (;;) {
      plan_ = prepare(call_, {&descriptor_, 1});
      const host::Input input = next_input();
      const long result = attempt(input);
      note_outcome(input, result);
      if (result != -EAGAIN) {
        finish();
        return result;
      }
      if (const std::optional<long> failure = wait()) {
        return *failure;
      }
    }
  }

  // For MSG_PEEK: the data stays there for the next call.
  void only_peek() { peeks_ = true; }

  bool is_fed() const { return plan_.is_fed; }

  // Waits once. Gives the call's result if it must not try again.
  std::optional<long> wait();

 private:
  host::Input next_input() const;
  void note_outcome(const host::Input& input, long result) const;
  bool waits_unseen() const;
  WaitLimit find_wait_limit() const;
  void finish() const;

  const Call& call_;
  pollfd descriptor_;
  WaitPlan plan_;
  std::optional<VirtualTime> time_out_;
  long at_time_out_ = -EAGAIN;
  bool timed_out_ = false;
  bool peeks_ = false;
};

// Waits once for any of several descriptors. Returns false at the time-out.
bool wait_for(const Call& call, const WaitPlan& plan, VirtualTime time_out);

// Returns act(), during which the descriptor does not block.
template <typename Act>
long without_blocking(int fd, Act act) {
  const int flags = DRTS_REAL(fcntl)(fd, F_GETFL);
  if (flags < 0 || (flags & O_NONBLOCK) != 0) {
    return act();
  }
  DRTS_REAL(fcntl)(fd, F_SETFL, flags | O_NONBLOCK);
  const long result = act();
  DRTS_REAL(fcntl)(fd, F_SETFL, flags);
  return result;
}

}  // namespace drts::posix
