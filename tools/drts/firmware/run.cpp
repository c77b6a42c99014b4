#include "firmware/run.h"

#include <sys/wait.h>

#include <cinttypes>
#include <csignal>

#include "drts/format/schedule.h"
#include "firmware/places.h"
#include "firmware/storms.h"
#include "support/diagnostics.h"
#include "support/strings.h"

namespace drts::tool::firmware {
namespace {

using EventKind = fw::Event::Kind;

// How long a run goes on after a fault or a failed assertion, for its handler to print and to drain
// the log.
constexpr int64_t kLastTicks = 500'000;
constexpr uint32_t kMostEventBytes = 1 << 16;

volatile std::sig_atomic_t caught_signal = 0;

class Session {
 public:
  Session(const QemuCommand& command, const Image& image, Plan plan, Contexts& contexts)
      : image_(image),
        plan_(std::move(plan)),
        contexts_(contexts),
        steering_(image, contexts, plan_.departures, plan_.break_at),
        machine_(command, image, with_limit(plan_)),
        storms_(plan_.machine.settings.model.look_ticks) {
    outcome_.model = plan_.machine.settings.model;
  }

  pid_t qemu() const { return machine_.id(); }

  Outcome run() {
    fw::Event event{};
    for (std::string bytes; watch(), machine_.receive(&event, sizeof event);) {
      const bool has_bytes = event.kind == EventKind::kLog || event.kind == EventKind::kBytes;
      if (event.kind > EventKind::kStarved || (has_bytes && event.b > kMostEventBytes)) {
        throw Error("the firmware has overwritten the runtime's memory");
      }
      bytes.resize(has_bytes ? event.b : 0);
      if (!machine_.receive(bytes.data(), bytes.size())) {
        break;
      }
      take(event, bytes);
    }
    finish(machine_.await_end());
    return std::move(outcome_);
  }

 private:
  struct Failure {
    int signal;
    int64_t last_tick;
  };

  static Machine::Setup with_limit(const Plan& plan) {
    Machine::Setup setup = plan.machine;
    setup.settings.flags |= fw::Settings::kHasHost;
    setup.settings.until = std::min(setup.settings.until, plan.cycle_limit);
    return setup;
  }

  bool has_begun() const { return begins_ != 0; }
  bool has(uint32_t flags) const { return plan_.machine.settings.has(flags); }
  std::string now() const { return milliseconds(image_.ns_of(contexts_.last().cycles)); }
  std::string running() const { return printable(contexts_.all()[contexts_.running()].name); }

  void warn(const std::string& message) {
    machine_.end_line();
    print_warning(message);
  }

  void report(const std::string& error) {
    machine_.end_line();
    print_error(error);
  }

  void watch() {
    const auto patience_ms = static_cast<int>(plan_.watchdog_ns / kNsPerMs);
    if (patience_ms == 0 || (has_begun() && contexts_.last().kind == EventKind::kSleep) ||
        machine_.is_ready(patience_ms)) {
      return;
    }
    plan_.watchdog_ns = 0;
    warn(!has_begun() ? "the firmware has not reached main yet"
                      : "since " + now() + ", " + running() +
                            " has not polled, so no interrupt comes; it may be waiting "
                            "in code that drts-clang has not compiled");
  }

  void take(fw::Event event, const std::string& bytes) {
    if (event.kind == EventKind::kBegin && begins_++ != 0) {
      base_ticks_ = contexts_.last().ticks;
      base_cycles_ = contexts_.last().cycles;
      base_hash_ = contexts_.last().hash * 3;
    }
    event.ticks += base_ticks_;
    event.cycles = std::max(event.cycles + base_cycles_, contexts_.last().cycles);
    event.hash += base_hash_;
    if (event.kind == EventKind::kFault) {
      report("a fault at " + now() + ": " + interrupted_ + " was at " +
             place_of_fault(image_, event));
    } else if (event.kind == EventKind::kEnter) {
      interrupted_ = running();
    }
    contexts_.take(event);
    // A fault whose handler has returned is no failure.
    if (failure_ && failure_->signal == SIGSEGV && !contexts_.is_in_fault()) {
      failure_.reset();
    }
    note(event, bytes);
    if (storms_.is_found_by(event)) {
      outcome_.has_storm = true;
      warn(format("at %s, IRQ %" PRIu32 " has come again at once, %d times in a row. If "
                  "its handler does not clear the device's flag, the firmware hangs "
                  "there without drts",
                  now().c_str(), event.a - fw::kFirstIrq, Storms::kArrivals));
    }
    if (event.kind >= EventKind::kBegin) {
      answer(event);
    }
  }

  void note(const fw::Event& event, const std::string& bytes) {
    if (has(fw::Settings::kTellsInputs)) {
      outcome_.inputs.learn(event, bytes);
    }
    if (event.kind == EventKind::kEnter && plan_.inputs) {
      plan_.inputs->note_entry(event.exception);
    } else if (event.kind == EventKind::kSleep) {
      asleep_at_ = event.pc;
    } else if (event.kind == EventKind::kLog) {
      outcome_.log += bytes;
    } else if (event.kind == EventKind::kOverrun && !failure_) {
      ++outcome_.overruns;
      outcome_.worst_overrun = std::max<int64_t>(outcome_.worst_overrun, event.a);
    } else if (event.kind == EventKind::kArrival && outcome_.why_unrepeatable.empty() &&
               !has(fw::Settings::kRecords | fw::Settings::kReplays)) {
      outcome_.why_unrepeatable =
          (event.a >= fw::kFirstIrq ? "IRQ " + std::to_string(event.a - fw::kFirstIrq) : "PendSV") +
          " came from a device; record the run, or declare a periodic one with --drts-timer";
    } else if (event.kind == EventKind::kEnd) {
      outcome_.cause = static_cast<fw::Ending>(event.a);
      detail_ = event.b;
    }
    has_exited_ = event.kind == EventKind::kExit || has_exited_;
  }

  void fail(int signal, bool ends_at_once, fw::Order& order) {
    if (!failure_) {
      failure_ = {signal, contexts_.last().ticks + kLastTicks};
      order.breaks = 1;
    }
    order.ends = ends_at_once ? 1 : 0;
  }

  void warn_of_starving(const fw::Event& event) {
    warn(format("at %s, SysTick has not been served in time for %" PRIu32
                " periods: %s %s takes longer than a period in the model",
                now().c_str(), fw::Event::kStarvedPeriods, running().c_str(),
                event.exception == fw::kSysTick ? "is its handler, and never returns or"
                                                : "keeps it masked, or its handler"));
  }

  void act(const fw::Event& event, fw::Order& order) {
    switch (event.kind) {
      case EventKind::kBegin:
        outcome_.model.rate = std::max(event.a, 1U);
        outcome_.model.b = event.b;
        // A log has one run, from a reset to the next.
        order.ends = begins_ > 1 && (has(fw::Settings::kReplays) || plan_.inputs) ? 1 : 0;
        break;
      case EventKind::kStop:
        steering_.stop(event, outcome_.model.rate, order);
        outcome_.has_hung = event.ticks >= plan_.tick_limit;
        order.ends = outcome_.has_hung || (failure_ && event.ticks >= failure_->last_tick) ? 1 : 0;
        break;
      case EventKind::kAlarm:
        order.value = plan_.inputs ? plan_.inputs->arrive(event.cycles) : 0;
        break;
      case EventKind::kRead:
        order.value = plan_.inputs ? plan_.inputs->read(event) : 0;
        break;
      case EventKind::kFault:
        fail(SIGSEGV, plan_.is_of_search || (event.b & fw::Event::kHandlerSpins) != 0, order);
        break;
      case EventKind::kAssertion:
        // An assertion's handler may call abort.
        if (!failure_) {
          report("a failed assertion or abort at " + now() + ": " + running() + " was at " +
                 place_of_call(image_, event.pc));
        }
        fail(SIGABRT, /*ends_at_once=*/false, order);
        break;
      case EventKind::kStarved:
        if (!failure_ && !std::exchange(outcome_.is_starved, true)) {
          warn_of_starving(event);
        }
        outcome_.has_hung = plan_.is_of_search && !failure_;
        order.ends = outcome_.has_hung ? 1 : 0;
        break;
      default:
        break;
    }
  }

  void answer(const fw::Event& event) {
    fw::Order order;
    act(event, order);
    order.stop_tick = std::min(plan_.tick_limit, failure_ ? failure_->last_tick : fw::kNever);
    steering_.plan(order);
    order.stop_tick -= order.stop_tick != fw::kNever ? base_ticks_ : 0;
    order.stall_until -= order.stall_until != 0 ? base_cycles_ : 0;
    order.alarm = plan_.inputs ? plan_.inputs->next_arrival() : fw::kNever;
    order.ends |= caught_signal != 0 ? 1 : 0;
    machine_.send(&order, sizeof order);
    if (event.kind == EventKind::kFill && plan_.inputs && order.ends == 0) {
      const std::string bytes = plan_.inputs->fill(event);
      machine_.send(bytes.data(), bytes.size());
    }
  }

  void end_as(trace::Ending ending, int status) {
    outcome_.ending = ending;
    outcome_.status = status;
  }

  void explain(fw::Ending cause) {
    end_as(trace::Ending::kStopped, 0);
    switch (cause) {
      case fw::Ending::kOrdered:
      case fw::Ending::kUntil:
        outcome_.has_hung |= contexts_.last().cycles >= plan_.cycle_limit;
        break;
      case fw::Ending::kSleepsForEver:
        print_error("deadlock at " + now() + ": " + running() +
                    " waits for an interrupt, and none is enabled; it sleeps at " +
                    place_of_call(image_, asleep_at_));
        end_as(trace::Ending::kDeadlock, kExitDeadlock);
        break;
      case fw::Ending::kLogEnds:
        if (!plan_.inputs && !has(fw::Settings::kTellsInputs)) {
          std::fprintf(stderr, "==drts== the log ends at %s\n", now().c_str());
        }
        break;
      case fw::Ending::kLogIsFull:
        print_warning("the log was full at " + now() +
                      ", so the replay ends there; drain it more often, or raise --drts-log");
        break;
      case fw::Ending::kDeparts:
        if (!has(fw::Settings::kTellsInputs)) {
          print_error("the replay departs from the log at " + now() + ", in " + running() +
                      "; build the same source, with the same --drts- options, or record again");
        }
        end_as(trace::Ending::kStopped, kExitBadInput);
        break;
      case fw::Ending::kFewVectors:
        print_error(format("the firmware enables IRQ %" PRIu32
                           "; link it with --drts-irqs=%" PRIu32,
                           detail_, detail_ + 1));
        end_as(trace::Ending::kUnsupported, kExitUnsupported);
        break;
      case fw::Ending::kNoSuchIrq:
        print_error(format("the log has IRQ %" PRIu32 "; choose a machine with so many", detail_));
        end_as(trace::Ending::kStopped, kExitBadInput);
        break;
    }
  }

  void finish(int wait_status) {
    if (WIFSIGNALED(wait_status)) {
      end_as(trace::Ending::kSignal, WTERMSIG(wait_status));
    } else {
      end_as(trace::Ending::kExit, WEXITSTATUS(wait_status));
    }
    outcome_.is_interrupted = caught_signal != 0;
    // A search kills the runs that it no longer needs.
    const bool is_cancelled = plan_.machine.is_apart && WIFSIGNALED(wait_status);
    if (!has_begun() && !is_cancelled) {
      throw Error(
          "QEMU has ended before the firmware reached main; see what the command does by itself");
    }
    if (outcome_.is_interrupted) {
      end_as(trace::Ending::kSignal, caught_signal);
    } else if (failure_) {
      outcome_.has_hung = false;
      end_as(trace::Ending::kSignal, failure_->signal);
    } else if (outcome_.cause) {
      explain(*outcome_.cause);
    } else if (!has_exited_ && outcome_.ending == trace::Ending::kExit && outcome_.status == 0) {
      // That is how QEMU ends when its user quits it.
      end_as(trace::Ending::kSignal, SIGTERM);
    }
    if (outcome_.has_hung) {
      end_as(trace::Ending::kStopped, kExitHang);
    }
  }

  const Image& image_;
  Plan plan_;
  Contexts& contexts_;
  Steering steering_;
  Machine machine_;
  Storms storms_;
  Outcome outcome_;
  std::optional<Failure> failure_;
  std::string interrupted_ = "the firmware";  // By the last exception, if the run is traced.
  uint32_t asleep_at_ = 0;
  bool has_exited_ = false;
  uint32_t detail_ = 0;  // Of the ending.
  // The runtime counts from 0 after each reset.
  int begins_ = 0;
  int64_t base_ticks_ = 0;
  int64_t base_cycles_ = 0;
  uint64_t base_hash_ = 0;
};

}  // namespace

void catch_stop_signals() {
  for (const int signal : {SIGINT, SIGTERM, SIGHUP, SIGQUIT}) {
    std::signal(signal, [](int number) {
      caught_signal = number;
      Machine::interrupt();
    });
  }
}

int stop_signal() {
  return caught_signal;
}

Outcome run_firmware(const QemuCommand& command, const Image& image, Plan plan, Contexts& contexts,
                     const std::function<void(pid_t)>& on_start) {
  Session session(command, image, std::move(plan), contexts);
  if (on_start) {
    on_start(session.qemu());
  }
  return session.run();
}

}  // namespace drts::tool::firmware
