// Starts the runtime, before any constructor of the program or its libraries.
#include <alloca.h>
#include <sys/auxv.h>
#include <unistd.h>

#include <cstdlib>

#include "drts/abi/prices.h"
#include "exec/runtime.h"
#include "host/ending.h"
#include "host/repeatability.h"
#include "host/runtime_lock.h"
#include "io/recording.h"
#include "io/replay_start.h"
#include "observers/debugger.h"
#include "observers/intervals.h"
#include "observers/lock_trace.h"
#include "observers/search/schedule_file.h"
#include "observers/search/steering.h"
#include "observers/tallies.h"
#include "observers/watchdog.h"
#include "output/message.h"
#include "platform/addresses.h"
#include "platform/cpu.h"
#include "platform/environment.h"
#include "platform/real_function.h"
#include "platform/real_time.h"
#include "port/linux/threads.h"
#include "posix/fd/descriptors.h"
#include "posix/files/own_files.h"
#include "posix/libc_probes.h"
#include "posix/prebuilt/redirection.h"
#include "posix/process/isolation.h"
#include "posix/process/lifecycle.h"
#include "posix/snapshots/search_snapshot.h"
#include "signals/actions.h"
#include "startup/modules.h"
#include "startup/outputs.h"
#include "startup/sanitizers.h"

// glibc's at_quick_exit, whose handlers are also given the status.
extern "C" int __cxa_at_quick_exit(void (*handler)(void*, int), void* library);

// See drts/abi/prices.h.
extern "C" __attribute__((weak, visibility("default"))) const char __drts_priced;

namespace drts::host {
namespace {

using Main = int (*)(int, char**, char**);
constinit Main program_main = nullptr;

[[noreturn]] void print_help() {
  output::write_all(STDERR_FILENO, "DRTS_OPTIONS=key=value:key=value takes these options:\n");
  for (const OptionInfo& info : kOptionTable) {
    Text<255> entry;
    entry.format("  %.*s=%.*s", DRTS_TEXT(info.name), DRTS_TEXT(info.value));
    if (!info.fallback.empty()) {
      entry.format("  (default %.*s)", DRTS_TEXT(info.fallback));
    }
    output::write_all(STDERR_FILENO, entry.format("\n      %.*s\n", DRTS_TEXT(info.help)).view());
  }
  end_process(trace::Ending::kExit, EXIT_SUCCESS);
}

void read_options(const char* variable) {
  // A privileged program must not write the files that its caller names.
  const bool trusted = getauxval(AT_SECURE) == 0;
  if (variable != nullptr && !trusted) {
    output::warning("%s is ignored in a privileged program", kOptionsVariable);
  }
  Problem problem;
  if (!options.parse(variable != nullptr && trusted ? variable : "", problem)) {
    refuse("%s: %s", kOptionsVariable, problem.c_str());
  }
  if (options.help.on) {
    print_help();
  }
  if (options.sample.value != 0 && options.trace.empty()) {
    refuse("%s: option 'sample' needs a trace=FILE to write to", kOptionsVariable);
  }
  if (options.trace_last.ns && options.trace.empty()) {
    refuse("%s: option 'trace_last' needs a trace=FILE to write to", kOptionsVariable);
  }
  if (!options.record.empty() && options.isolate.on) {
    refuse("%s: options 'record' and 'isolate' do not go together", kOptionsVariable);
  }
  if (options.inputs_only.on && options.replay.empty()) {
    refuse("%s: option 'inputs_only' needs a replay=FILE to read", kOptionsVariable);
  }
}

void read_model() {
  Problem problem;
  is_priced = &__drts_priced != nullptr;
  if (!schedule_file::schedule.has_model) {
    model.reset();
    if (is_priced) {
      model.scale_to(abi::kPricedTicksPerNs / 2 * Wcei::kRateUnit);
    }
  }
  if (!schedule_file::schedule.read_given_model(options, model, problem)) {
    refuse("%s", problem.c_str());
  }
  if (options.rate.value) {
    model.scale_to(*options.rate.value);
  }
}

// Whole seconds, so that a program that aligns its work to the calendar has the same schedule.
void set_calendar_epoch() {
  timespec epoch{options.epoch.seconds.value_or(option::Epoch::kVirtualDefault), 0};
  if (options.epoch.is_now() || (!options.epoch.is_set && !options.clock.is_virtual)) {
    DRTS_REAL(clock_gettime)(CLOCK_REALTIME, &epoch);
    epoch.tv_nsec = options.epoch.is_now() ? epoch.tv_nsec : 0;
  }
  calendar_epoch = {platform::to_nanoseconds(epoch)};
}

void report_varying_addresses(const char* why) {
  Text<255> advice;
  advice.format("%s; if the program does not depend on addresses, set fix_addresses=off", why);
  mark_unrepeatable("addresses change from run to run", nullptr, advice.c_str());
}

void finish_at_exit(int status) {
  if (Thread* const thread = running_now(); thread != nullptr && steering::is_on) {
    steering::before_exit(*thread);
  }
  finish_run(trace::Ending::kExit, status & 0xff);
}

void start(int /*argc*/, char** argv, char** environment) {
  const int saved_errno = errno;
  read_options(platform::find_variable(environment, kOptionsVariable));
  steering::read_schedule();
  const char* const why_addresses_vary =
      options.fix_addresses.on ? platform::stop_address_randomization(argv, environment) : nullptr;
  // The program then sees the same environment whatever the options, and a drts program that it
  // starts does not write over its trace.
  platform::remove_variable(environment, kOptionsVariable);
  platform::find_real_functions();
  read_model();
  if (options.replay.empty()) {
    set_calendar_epoch();
  } else {
    options.isolate.on = false;  // A replay is isolated in its own way.
    open_replay();
  }
  platform::hide_real_cpu();
  posix::redirect_prebuilt_code();
  if (options.fix_addresses.on) {
    platform::fix_later_addresses();
  }
  steering::serve_if_asked(environment);
  prepare_intervals();
  tallies::prepare();
  if (!platform::pin_to_cpu(options.cpu.number) && options.cpu.number) {
    refuse("%s: option 'cpu': this process may not use CPU %" PRId64, kOptionsVariable,
           *options.cpu.number);
  }
  open_outputs(argv);
  posix::start_sandbox(platform::find_variable(environment, "TMPDIR"));
  posix::note_start_for_files();
  posix::plan_search_snapshot();
  if (is_replaying()) {
    begin_replay();
  }
  if (why_addresses_vary != nullptr) {
    report_varying_addresses(why_addresses_vary);
  }

  platform::fix_heap_layout();
  if (options.fix_addresses.on) {
    platform::fix_thread_stack_size();
  }
  if (recorder.active()) {
    begin_recording();
  } else if (options.epoch.is_now() && !is_replaying()) {
    mark_unrepeatable("epoch=now is an input from outside, which record=FILE would keep");
  }
  avoids_quick_calls = traces_locks();
  exec::runtime.has_extras |=
      tracer.active() || options.until.ns || steering::is_on || platform::tsan::is_present();
  if (!options.user_switch.on) {
    port::forbid_user_switches();
  }
  posix::adopt_main_thread();
  process_id = DRTS_REAL(getpid)();
  watch_fatal_signals();
  watchdog::start();
  finish_run_at_sanitizer_death();
  // Registered before all others, so these run last.
  on_exit([](int status, void*) { finish_at_exit(status); }, nullptr);
  __cxa_at_quick_exit([](void*, int status) { finish_run(trace::Ending::kExit, status & 0xff); },
                      nullptr);
  // The program's own handlers run before this one, and may be preempted.
  pthread_atfork(port::go_home, nullptr, posix::continue_in_child);

  debugger::announce_start();
  platform::start_real_time();
  exec::dispatch(main_thread());
  exec::resume(main_thread());
  posix::keep_inherited_numbers();
  posix::probe_libc();
  errno = saved_errno;
}

__attribute__((section(".preinit_array"), used)) constinit auto* start_entry = start;

// Linux starts a program with this much stack in place, which limits on memory cannot take back.
__attribute__((noinline)) void extend_stack() {
  std::array<volatile char, 128 << 10> room;
  room[0] = 0;
  asm volatile("" : : "r"(&room) : "memory");
}

int checked_main(int argc, char** argv, char** environment) {
  check_instrumented();
  has_reached_main = true;
  return program_main(argc, argv, environment);
}

}  // namespace
}  // namespace drts::host

// Runs the constructors and main from a place on the stack that is the same in every run.
DRTS_INTERCEPTOR int __libc_start_main(drts::host::Main main, int argc, char** argv, void* init,
                                       void* fini, void* loader_fini, void* stack_end) {
  using namespace drts;
  host::program_main = main;
  const std::optional<size_t> size = platform::main_stack_padding(__builtin_frame_address(0));
  if (!size && host::options.fix_addresses.on && host::unrepeatable_causes().empty()) {
    host::report_varying_addresses(
        "the stack has too little room for the arguments and environment");
  }
  void* const padding = alloca(size.value_or(0));
  asm volatile("" : : "r"(padding) : "memory");
  if (size) {
    host::extend_stack();
  }
  return DRTS_REAL(__libc_start_main)(host::checked_main, argc, argv, init, fini, loader_fini,
                                      stack_end);
}
