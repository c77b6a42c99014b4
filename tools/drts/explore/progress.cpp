#include "explore/progress.h"

#include "support/strings.h"

namespace drts::tool::explore {
namespace {

constexpr double kTerminalPeriod = 0.25;
constexpr double kFirstLogPeriod = 1;
constexpr double kLongestLogPeriod = 30;
constexpr double kPatienceSeconds = 3;
constexpr const char* kClearLine = "\r\033[K";

}  // namespace

Progress::Progress(bool is_shown)
    : is_shown_(is_shown),
      is_on_terminal_(isatty(STDERR_FILENO) != 0),
      next_seconds_(is_on_terminal_ ? kTerminalPeriod : kFirstLogPeriod) {}

double Progress::seconds() const {
  return std::chrono::duration<double>(Clock::now() - began_).count();
}

void Progress::update(int64_t runs, std::optional<int64_t> most) {
  const double now = seconds();
  if (!is_shown_ || now < next_seconds_) {
    return;
  }
  next_seconds_ = now + (is_on_terminal_ ? kTerminalPeriod : std::min(now, kLongestLogPeriod));
  const std::string goal = most ? " of " + std::to_string(*most) : "";
  std::string text = format("==drts== %" PRId64 "%s runs, %.0f a second", runs, goal.c_str(),
                            static_cast<double>(runs) / now);
  if (runs == 0 && now > kPatienceSeconds) {
    text = "==drts== the first run goes on; if the program never ends, add --until 2s";
  }
  std::fputs((is_on_terminal_ ? kClearLine + text : text + "\n").c_str(), stderr);
  has_line_ = is_on_terminal_;
}

void Progress::finish() {
  if (std::exchange(has_line_, false)) {
    std::fputs(kClearLine, stderr);
  }
  is_shown_ = false;
}

}  // namespace drts::tool::explore
