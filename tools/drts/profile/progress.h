// Tells how far the runs of a profile have come.
#pragma once

#include <cstdint>

#include "support/progress_line.h"

namespace drts::tool {

class Progress {
 public:
  // If it is brief, it leaves no line for each run.
  Progress(uint32_t runs, bool shown, bool is_brief)
      : runs_(runs), shown_(shown), is_brief_(is_brief) {}

  void begin_first_run();
  void begin_run(uint32_t index);
  void update();
  void finish();

 private:
  enum class Stage : uint8_t { kSilent, kFirstRun, kTiming };

  void print_run();

  uint32_t runs_;
  bool shown_;
  bool is_brief_;
  ProgressLine line_;
  Stage stage_ = Stage::kSilent;
  uint32_t index_ = 0;
  double began_ = 0;        // The stage, in seconds.
  double run_seconds_ = 0;  // The mean of the timed runs so far.
  double printed_ = 0;
};

}  // namespace drts::tool
