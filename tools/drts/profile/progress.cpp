#include "profile/progress.h"

#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <ctime>

#include "support/strings.h"

namespace drts::tool {
namespace {

constexpr double kPatienceSeconds = 10;
constexpr const char* kClearLine = "\r\033[K";

double seconds_now() {
  timespec now{};
  clock_gettime(CLOCK_MONOTONIC, &now);
  return static_cast<double>(now.tv_sec) + static_cast<double>(now.tv_nsec) * 1e-9;
}

}  // namespace

Progress::Progress(uint32_t runs, bool shown)
    : runs_(runs), shown_(shown), on_terminal_(isatty(STDERR_FILENO) != 0) {}

// A whole line even on a terminal, since the program's own messages may follow.
void Progress::begin_first_run() {
  if (shown_) {
    stage_ = Stage::kFirstRun;
    began_ = seconds_now();
    std::fputs("==drts== a first run chooses the intervals\n", stderr);
  }
}

void Progress::begin_run(uint32_t index) {
  if (!shown_) {
    return;
  }
  stage_ = Stage::kTiming;
  index_ = index;
  printed_ = seconds_now();
  if (index == 0) {
    began_ = printed_;
  } else {
    run_seconds_ = (printed_ - began_) / index;
  }
  print_run();
}

void Progress::update() {
  const double now = seconds_now();
  if (stage_ == Stage::kFirstRun && now - began_ > kPatienceSeconds) {
    stage_ = Stage::kSilent;
    std::fputs("==drts== it is still running; if it never ends, add an option such as --until 2s\n",
               stderr);
  } else if (stage_ == Stage::kTiming && on_terminal_ && now - printed_ >= 1) {
    printed_ = now;
    print_run();
  }
}

void Progress::finish() {
  if (stage_ == Stage::kTiming && on_terminal_) {
    std::fputs(kClearLine, stderr);
  }
  stage_ = Stage::kSilent;
}

void Progress::print_run() const {
  std::string text = format("==drts== timing run %u of %u", index_ + 1, runs_);
  const double left = std::round(run_seconds_ * runs_ - (printed_ - began_));
  if (left >= 1) {
    text += format(", about %.0f s left", left);
  }
  std::fputs((on_terminal_ ? kClearLine + text : text + "\n").c_str(), stderr);
}

}  // namespace drts::tool
