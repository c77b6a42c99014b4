// One run of firmware under QEMU.
#pragma once

#include "firmware/inputs.h"
#include "firmware/machine.h"
#include "firmware/steering.h"

namespace drts::tool::firmware {

struct Plan {
  Machine::Setup machine;
  std::vector<Departure> departures{};
  int64_t tick_limit = fw::kNever;
  int64_t cycle_limit = fw::kNever;
  std::optional<Inputs> inputs{};  // With Settings::kIsServed.
  std::optional<Steering::Break> break_at{};
  // In a search, a fault ends the run at once, and so does a SysTick that is not served.
  bool is_of_search = false;
  int64_t watchdog_ns = 0;
};

struct Outcome {
  trace::Ending ending = trace::Ending::kExit;
  int status = 0;                     // The exit status, or the signal.
  std::optional<fw::Ending> cause{};  // If the runtime has ended the run.
  bool has_hung = false;
  bool is_starved = false;  // SysTick has gone unserved.
  bool has_storm = false;
  bool is_interrupted = false;
  fw::Model model{};
  int64_t overruns = 0;  // Less those after a fault or a failed assertion.
  int64_t worst_overrun = 0;
  std::string why_unrepeatable{};
  std::string log{};  // With Settings::kRecords.
  Inputs inputs{};    // With Settings::kTellsInputs.

  int wait_status() const { return ending == trace::Ending::kSignal ? status : status << 8; }
};

// SIGINT and its kin then end the run that is going on, and let its files be finished.
void catch_stop_signals();
// The signal that has come, or 0.
int stop_signal();

// Says on standard error why the run has ended, unless the firmware exited. Throws Error if it
// never began. `on_start` is called once QEMU has been started.
Outcome run_firmware(const QemuCommand& command, const Image& image, Plan plan, Contexts& contexts,
                     const std::function<void(pid_t)>& on_start = {});

}  // namespace drts::tool::firmware
