#include "profile/progress.h"

#include <cmath>
#include <cstdio>

#include "support/strings.h"

namespace drts::tool {
namespace {

constexpr double kPatienceSeconds = 10;

}  // namespace

// A whole line even on a terminal, since the program's own messages may follow.
void Progress::begin_first_run() {
  if (shown_) {
    stage_ = Stage::kFirstRun;
    began_ = line_.seconds();
    if (!is_brief_) {
      std::fputs("==drts== a first run chooses the intervals\n", stderr);
    }
  }
}

void Progress::begin_run(uint32_t index) {
  if (!shown_) {
    return;
  }
  stage_ = Stage::kTiming;
  index_ = index;
  printed_ = line_.seconds();
  if (index == 0) {
    began_ = printed_;
  } else {
    run_seconds_ = (printed_ - began_) / index;
  }
  print_run();
}

void Progress::update() {
  const double now = line_.seconds();
  if (stage_ == Stage::kFirstRun && now - began_ > kPatienceSeconds) {
    stage_ = Stage::kSilent;
    std::fputs("==drts== it is still running; if it never ends, add an option such as --until 2s\n",
               stderr);
  } else if (stage_ == Stage::kTiming && line_.is_on_terminal() && now - printed_ >= 1) {
    printed_ = now;
    print_run();
  }
}

void Progress::finish() {
  line_.clear();
  stage_ = Stage::kSilent;
}

void Progress::print_run() {
  if (is_brief_ && !line_.is_on_terminal()) {
    return;
  }
  std::string text = format("timing run %u of %u", index_ + 1, runs_);
  const double left = std::round(run_seconds_ * runs_ - (printed_ - began_));
  if (left >= 1) {
    text += format(", about %.0f s left", left);
  }
  line_.show(text);
}

}  // namespace drts::tool
