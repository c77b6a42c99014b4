// What the runtime tells a tool, and what it does at a tool's orders.
#include "firmware/runtime.h"

namespace drts::firmware {
namespace {

void print(const char* text) {
  semihost(Semihosting::kPrint, address_of(text));
}

void print(uint32_t number, uint32_t base, uint32_t least_digits, const char* after) {
  std::array<char, 11> digits{};
  char* first = &digits.back();
  for (uint32_t count = 0; number != 0 || count < least_digits; ++count, number /= base) {
    *--first = "0123456789abcdef"[number % base];
  }
  print(first);
  print(after);
}

}  // namespace

void Runtime::tell(Event::Kind kind, const Caller& caller, uint32_t a, uint32_t b) {
  if (!settings.has(Settings::kHasHost)) {
    return;
  }
  const int64_t time = now();
  const Event event{kind,
                    static_cast<uint16_t>(running_exception()),
                    caller.pc & ~1U,
                    caller.sp,
                    a,
                    b,
                    static_cast<uint32_t>(has_begun_ ? real_.read() : 0),
                    drts_status.ticks,
                    time,
                    drts_status.schedule_hash};
  host_.send(&event, sizeof event);
}

Order Runtime::ask(Event::Kind kind, const Caller& caller, uint32_t a, uint32_t b) {
  tell(kind, caller, a, b);
  Order order;
  host_.receive(&order, sizeof order);
  // A debugger could not unwind from the main stack to a task's, so a poll breaks once it is back.
  if (order.breaks != 0 && kind == Event::Kind::kStop) {
    must_break_ = true;
  } else if (order.breaks != 0) {
    __drts_break(caller.pc);
  }
  if (order.ends != 0) {
    end(Ending::kOrdered);
  }
  stop_tick_ = order.stop_tick;
  stops_at_switch_ = order.stops_at_switch != 0;
  alarm_ = order.alarm;
  return order;
}

// Returns whether the tool holds the context here. It must then be asked again.
bool Runtime::stop(const Caller& caller) {
  if (drts_status.ticks >= break_tick) {
    break_tick = kNever;
    must_break_ = true;
  }
  const Order order = ask(Event::Kind::kStop, caller, interrupts_.any_is_pending() ? 1 : 0);
  if (order.rate != 0) {
    const int64_t time = now();
    model_.rate = order.rate;
    start_slice(time);
    plan_timer();
  }
  if (order.stall_until == 0) {
    return false;
  }
  if (next_timer() <= order.stall_until) {
    timer_tick_ = drts_status.ticks;
  } else {
    start_slice(std::max(now(), order.stall_until));
    plan_timer();
  }
  return true;
}

// No code of the runtime's runs when a handler returns. So after an exception every poll enters the
// runtime, until one is in thread mode.
void Runtime::trace_context(const Caller& caller) {
  const uint32_t exception = running_exception();
  if (may_have_switched_ && std::exchange(traced_exception_, exception) != exception) {
    tell(Event::Kind::kResume, caller);
    stop_tick_ = stops_at_switch_ ? 0 : stop_tick_;
  }
  may_have_switched_ &= exception != 0;
}

void Runtime::end(Ending ending, uint32_t detail) {
  if (!settings.has(Settings::kHasHost)) {
    __builtin_trap();
  }
  flush_log();
  __drts_break(0);
  tell(Event::Kind::kEnd, {}, static_cast<uint32_t>(ending), detail);
  Host::end();
}

void Runtime::note_exit(const Caller& caller, bool is_through_semihosting) {
  if (is_counting()) {
    resume(caller);
  }
  flush_log();
  tell(Event::Kind::kExit, caller);
  if (is_through_semihosting) {
    __drts_break(0);
    if (settings.has(Settings::kPrintsStatus)) {
      print_status();
    }
  }
}

void Runtime::note_assertion(const Caller& caller) {
  note_exit(caller, /*is_through_semihosting=*/false);
  if (settings.has(Settings::kHasHost) && is_counting()) {
    ask(Event::Kind::kAssertion, caller);
    grant();
  }
}

void Runtime::print_status() {
  print("==drts== schedule ");
  print(static_cast<uint32_t>(drts_status.schedule_hash >> 32), 16, 8, "");
  print(static_cast<uint32_t>(drts_status.schedule_hash), 16, 8, ", ");
  print(drts_status.interrupts, 10, 1, " interrupts\n==drts== ");
  print(drts_status.overruns, 10, 1, " overruns, the worst by ");
  print(drts_status.worst_overrun_cycles, 10, 1, " cycles\n");
  if (drts_status.log_is_full != 0) {
    print("==drts== the log is full\n");
  }
}

}  // namespace drts::firmware
