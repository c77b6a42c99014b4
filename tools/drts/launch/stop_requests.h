// Catches the signals that ask this process to stop, whichever thread Linux gives them to.
#pragma once

#include <array>
#include <csignal>
#include <optional>

namespace drts::tool {

struct StopRequest {
  int signal = 0;
  bool is_from_keyboard = false;  // Then the terminal has sent it to the whole process group.
};

// While it exists, SIGHUP, SIGINT, SIGQUIT and SIGTERM are queued. One that was ignored, as by
// nohup, stays so. A request that nobody has taken by the end has its usual effect then.
class StopRequests {
 public:
  StopRequests();
  StopRequests(const StopRequests&) = delete;
  StopRequests& operator=(const StopRequests&) = delete;
  ~StopRequests();

  // It is readable while there is a request.
  int descriptor() const { return queue_; }

  std::optional<StopRequest> take() const;

  // The signals that were blocked before.
  const sigset_t& original_mask() const { return original_mask_; }

 private:
  static constexpr std::array kSignals{SIGHUP, SIGINT, SIGQUIT, SIGTERM};

  int queue_;
  std::array<struct sigaction, kSignals.size()> original_actions_{};
  sigset_t original_mask_{};
};

}  // namespace drts::tool
