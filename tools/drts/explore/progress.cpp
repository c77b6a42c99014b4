#include "explore/progress.h"

#include <algorithm>
#include <cinttypes>

#include "support/strings.h"

namespace drts::tool::explore {
namespace {

constexpr double kTerminalPeriod = 0.25;
constexpr double kFirstLogPeriod = 1;
constexpr double kLongestLogPeriod = 30;
constexpr double kPatienceSeconds = 3;

}  // namespace

Progress::Progress(bool is_shown, bool has_until)
    : is_shown_(is_shown),
      has_until_(has_until),
      next_seconds_(line_.is_on_terminal() ? kTerminalPeriod : kFirstLogPeriod) {}

void Progress::update(int64_t runs, std::optional<int64_t> most) {
  const double now = seconds();
  if (!is_shown_ || now < next_seconds_) {
    return;
  }
  next_seconds_ =
      now + (line_.is_on_terminal() ? kTerminalPeriod : std::min(now, kLongestLogPeriod));
  const std::string goal = most ? " of " + std::to_string(*most) : "";
  std::string text = format("%" PRId64 "%s runs, %.0f a second", runs, goal.c_str(),
                            static_cast<double>(runs) / now);
  if (runs == 0 && !has_until_ && now > kPatienceSeconds) {
    text = "the first run goes on; if the program never ends, add --until 2s";
  }
  line_.show(text);
}

void Progress::finish() {
  line_.clear();
  is_shown_ = false;
}

}  // namespace drts::tool::explore
