// drts-firmware QEMU [ARGUMENT]...: runs firmware as if it were a Linux program built with drts.
#include <sys/prctl.h>

#include <csignal>

#include "drts/abi/explore.h"
#include "firmware/debugger.h"
#include "firmware/outputs.h"
#include "firmware/server.h"
#include "firmware/standard_input.h"
#include "launch/runtime_options.h"
#include "support/diagnostics.h"
#include "support/strings.h"

namespace drts::tool::firmware {
namespace {

int run_once(const Subject& subject) {
  const Plan plan = subject.plan(subject.options().seed.value);
  Contexts contexts(subject.image());
  Outputs outputs(subject.options(), subject.image(), subject.schedule(), plan.machine.settings,
                  contexts);
  catch_stop_signals();
  const bool has_live_input =
      subject.options().record.empty() && subject.options().replay.empty() && has_input_now();
  Outcome outcome = run_firmware(subject.command(), subject.image(), plan, contexts);
  // Firmware may poll its device, and then no interrupt shows that input has come.
  if (has_live_input && outcome.why_unrepeatable.empty()) {
    outcome.why_unrepeatable = "standard input reaches its device in real time; record the run";
  }
  subject.judge(outcome, contexts);
  outputs.finish(outcome);
  if (outcome.overruns != 0 && !outcome.is_starved && !outcome.has_storm &&
      subject.command().has_steady_time()) {
    print_warning(
        "the model is too fast for this core: " + count_of(outcome.overruns, "timer interrupt") +
        " came late, by up to " + milliseconds(subject.image().ns_of(outcome.worst_overrun)) +
        "; 'drts tune' fits one");
  }
  if (outcome.ending == trace::Ending::kSignal) {
    prctl(PR_SET_DUMPABLE, 0);
    std::signal(outcome.status, SIG_DFL);
    std::raise(outcome.status);
  }
  return outcome.status;
}

}  // namespace
}  // namespace drts::tool::firmware

int main(int argc, char** argv) {
  using namespace drts::tool;
  try {
    const firmware::Subject subject({argv + 1, argv + argc}, RuntimeOptions().parse());
    if (const char* const descriptors = std::getenv(drts::abi::explore::kVariable)) {
      return firmware::serve_search(subject, descriptors);
    }
    if (const char* const request = std::getenv(firmware::kGdbVariable)) {
      return firmware::run_under_gdb(subject, request);
    }
    return firmware::run_once(subject);
  } catch (const std::exception& error) {
    print_error(error.what());
    return drts::kExitBadInput;
  }
}
