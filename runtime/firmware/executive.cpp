// Budgets, virtual time, and the raising and entering of exceptions.
#include "core/mix.h"
#include "firmware/runtime.h"

namespace drts::firmware {
namespace {

// Between two looks while no device can interrupt. They keep the real clock.
constexpr uint32_t kIdleLookTicks = 1 << 15;

void add_to_hash(uint32_t exception) {
  drts_status.schedule_hash = core::mix(drts_status.schedule_hash,
                                        static_cast<uint64_t>(drts_status.ticks) << 8 | exception);
}

}  // namespace

Runtime::Runtime() : model_(settings.model) {
  drts_status = {};
  break_tick = kNever;
  has_borrowed_privilege = 0;
  interrupts_.start(settings);
  for (uint32_t i = 2; i < settings.vectors; ++i) {
    own_vectors[i] = std::bit_cast<uint32_t>(&__drts_exception);
  }
  use_vectors(word_at(kVtor));
  word_at(kVtor) = address_of(own_vectors.data());
  if (settings.has(Settings::kHasHost)) {
    host_.connect(settings.has(Settings::kReplays));
  }
  open_log();
  start_slice(0);
  if (settings.has(Settings::kHasHost)) {
    ask(Event::Kind::kBegin, {}, model_.rate, model_.b);
  }
}

void Runtime::begin() {
  if (std::exchange(has_begun_, true)) {
    return;
  }
  granted_ = budget;
  if ((word_at(kSysTickControl) & kTickInt) != 0) {
    adopt_systick();
  } else {
    real_.start(0, 0);
  }
  timers_.follow(settings, 0, [&](uint32_t irq) { return interrupts_.is_enabled(irq); });
  plan_timer();
  plan_look();
  grant();
}

void Runtime::settle() {
  const int32_t left = budget;
  drts_status.ticks += std::exchange(granted_, left) - left;
}

int64_t Runtime::count_ticks() {
  if (is_counting()) {
    settle();
  }
  return drts_status.ticks;
}

void Runtime::grant() {
  const int64_t ticks = drts_status.ticks;
  int64_t next = std::min(look_tick_, timer_tick_);
  if (settings.has(Settings::kHasHost)) {
    next = is_in_doubt_ || settings.has(Settings::kTellsPolls)
               ? ticks
               : std::min({next, stop_tick_, int64_t{break_tick}});
  }
  granted_ = next > ticks ? static_cast<int32_t>(next - ticks - 1) : -1;
  budget = granted_;
}

// A slice has less than 2^32 ticks, which spares the arithmetic its wider cases.
uint32_t Runtime::slice_ticks() const {
  return static_cast<uint32_t>(drts_status.ticks) - slice_tick_;
}

[[gnu::always_inline]] inline core::SliceClock Runtime::slice_clock() const {
  core::SliceClock clock({0}, {model_.rate & INT32_MAX, {slice_b_}});
  clock.charge({slice_ticks()});
  return clock;
}

int64_t Runtime::now() const {
  return slice_start_ + slice_clock().now().value;
}

void Runtime::start_slice(int64_t at) {
  slice_start_ = at;
  slice_tick_ = static_cast<uint32_t>(drts_status.ticks);
  slice_b_ = model_.b;
  cycles_per_256_ticks_ = uint32_t{256 * Wcei::kRateUnit} / model_.rate;
}

// No slice begins, so no b is paid.
void Runtime::skip_to(int64_t time) {
  start_slice(std::max(now(), time));
  slice_b_ = 0;
}

int64_t Runtime::next_timer() const {
  return std::min({systick_.next(), timers_.next(), alarm_});
}

int64_t Runtime::next_waking_timer() const {
  return std::min({systick_.next_interrupt(), timers_.next(), alarm_});
}

// The budget is WCEI(time to the timer) - G, so that the poll which spends it is never late. A
// period of less than 4 G would be left with too little, and keeps three quarters.
void Runtime::plan_timer() {
  const int64_t deadline = next_timer();
  if (deadline == kNever) {
    timer_tick_ = kNever;
    return;
  }
  const auto span =
      static_cast<uint32_t>(std::clamp<int64_t>(deadline - slice_start_, 0, UINT32_MAX));
  const auto ticks = static_cast<uint32_t>(
      std::clamp<int64_t>(slice_clock().ticks_until({span}).value, 0, INT32_MAX));
  timer_tick_ = drts_status.ticks + (ticks - std::min(model_.poll_bound, ticks / 4));
}

// With a few looks in each period, the real clock misses no wrap even if the core is too slow.
void Runtime::plan_look() {
  uint32_t ticks = interrupts_.has_devices() ? model_.look_ticks : kIdleLookTicks;
  if (const uint32_t period = systick_.period(); period != 0) {
    const uint32_t quarter = period / (cycles_per_256_ticks_ + 1) * 64;
    ticks = std::min(ticks, std::max(quarter, model_.look_ticks));
  }
  look_tick_ = drts_status.ticks + ticks;
}

void Runtime::raise(uint32_t exception) {
  ++drts_status.interrupts;
  add_to_hash(exception);
  interrupts_.raise(exception);
}

bool Runtime::keeps_time() const {
  return !settings.has(Settings::kVirtualClock);
}

void Runtime::await(int64_t time) {
  // An emulator takes far longer over a read of the clock than over any other instruction.
  for (int64_t left = 0; (left = time - real_.read()) > 0;) {
    for (uint32_t turns = static_cast<uint16_t>(left) / 32; turns != 0; --turns) {
      asm volatile("");
    }
  }
}

// Sleeps until then, or if it `watches`, until a device wants to interrupt.
void Runtime::doze_until(int64_t time, bool watches) {
  const bool wakes_for_urgent = next_waking_timer() == kNever;
  // Only in thread mode can every interrupt wake the core.
  const bool may_sleep = (running_exception() | read_basepri() | read_faultmask()) == 0;
  has_run_urgent_ = false;
  while (real_.read() < time && !(watches && interrupts_.any_is_latched()) &&
         !(wakes_for_urgent && has_run_urgent_)) {
    // The wrap that is meant for this time may be a few cycles off.
    if (may_sleep && real_.next_wrap() - real_.lead() / 4 <= time) {
      const uint32_t primask = mask();
      interrupts_.let_wake(watches);
      real_.doze();
      interrupts_.let_wake(false);
      unmask(primask);
    }
  }
}

// All else is done before the wait for real time, so that the handler follows that closely.
void Runtime::fire_timers(const Caller& caller) {
  const int64_t deadline = next_timer();
  const int64_t time = std::max(now(), deadline);
  if (time > settings.until) {
    skip_to(settings.until);
    end(Ending::kUntil);
  }
  start_slice(time);
  bool is_new_period = false;
  if (systick_.next() <= time) {
    if (systick_.expire(time)) {
      const bool is_late = is_systick_raised_ || running_exception() == kSysTick;
      late_systicks_ = is_late ? late_systicks_ + 1 : 0;
      is_systick_raised_ = true;
      raise(kSysTick);
    }
    is_new_period = keeps_time() && systick_.period() != real_.period();
  }
  timers_.expire(settings, time, [&](uint32_t exception) { raise(exception); });
  if (settings.has(Settings::kHasHost)) {
    if (late_systicks_ == Event::kStarvedPeriods) {
      late_systicks_ = 0;
      ask(Event::Kind::kStarved, caller);
    }
    if (const uint32_t exception = alarm_ <= time ? ask(Event::Kind::kAlarm, caller).value : 0) {
      raise(exception);
    }
  }
  // The time that has been skipped counts towards a device's wait too.
  if (interrupts_.has_devices()) {
    look_tick_ = drts_status.ticks;
  }
  plan_timer();
  grant();
  if (!keeps_time()) {
    return;
  }
  if (const int64_t late = real_.read() - deadline; late > settings.tolerance) {
    const auto cycles = static_cast<uint32_t>(std::min<int64_t>(late, UINT32_MAX));
    ++drts_status.overruns;
    drts_status.worst_overrun_cycles = std::max(drts_status.worst_overrun_cycles, cycles);
    tell(Event::Kind::kOverrun, caller, cycles);
  }
  await(deadline);
  if (is_new_period) [[unlikely]] {
    real_.start(deadline, systick_.period());
  }
}

void Runtime::look(const Caller& caller) {
  real_.read();
  if (slice_ticks() > INT32_MAX) {
    skip_to(0);
  }
  if (real_.is_taken_over()) {
    adopt_systick();
    plan_timer();
  }
  if (settings.has(Settings::kHasHost)) {
    if (now() > settings.until) {
      end(Ending::kUntil);
    }
    tell(Event::Kind::kLook, caller);
  }
  // If the core ran ahead and then waited for the timer, a device would have to wait too.
  if (interrupts_.has_devices() && timer_tick_ != kNever && keeps_time()) {
    await(slice_start_ +
          static_cast<int64_t>(uint64_t{slice_ticks()} * cycles_per_256_ticks_ >> 8));
  }
  count_look();
  // A device that has more to say is seen again as soon as its handler polls or returns.
  if (!take_arrivals()) {
    plan_look();
  }
}

// The one place where the runtime lets exceptions in. The context may be switched out here.
[[gnu::noinline]] void Runtime::release(const Caller& caller, uint32_t primask) {
  raised_at_ = caller.pc;
  interrupts_.release();
  const uint32_t sp = unmask(primask);
  borrow_privilege();
  raised_at_ = 0;
  resume({caller.pc, sp});
}

void Runtime::poll(const Caller& caller, uint32_t address, uint32_t size) {
  settle();
  if (settings.has(Settings::kHasHost)) {
    on_main_stack([&] {
      trace_context(caller);
      if (settings.has(Settings::kTellsPolls)) {
        const bool is_masked = (read_primask() | read_basepri()) != 0;
        tell(Event::Kind::kPoll, caller, address, size | (is_masked ? Event::kMasked : 0));
      }
    });
  }
  for (bool is_stalled = false;;) {
    on_main_stack([&] { is_stalled = serve(caller, is_stalled); });
    if (std::exchange(must_break_, false)) {
      __drts_break(caller.pc);
    }
    if (interrupts_.has_news()) {
      release(caller, mask());
    } else if (!is_stalled) {
      return;
    }
  }
}

// Does what is due at a poll. Returns whether a tool holds the context there.
bool Runtime::serve(const Caller& caller, bool is_stalled) {
  const int64_t& ticks = drts_status.ticks;
  if (settings.has(Settings::kHasHost) &&
      (is_stalled || ticks >= stop_tick_ || ticks >= break_tick)) {
    is_stalled = stop(caller);
  }
  if (ticks >= look_tick_) {
    look(caller);
  }
  if (ticks >= timer_tick_) {
    fire_timers(caller);
  } else {
    grant();
  }
  return is_stalled;
}

void Runtime::wake(const Caller& caller) {
  systick_.count_silently(now());
  tell(Event::Kind::kWake, caller);
}

// Returns whether a device has ended the sleep before the timer at `deadline`.
bool Runtime::sleep_until_device(const Caller& caller, int64_t deadline) {
  const int64_t asleep_at = now();
  uint32_t slept = 0;
  count_look();
  const bool is_live =
      interrupts_.has_devices() && !settings.has(Settings::kReplays | Settings::kIsServed);
  if (deadline != kNever ? keeps_time() : is_live) {
    doze_until(std::min(deadline - real_.lead(), settings.until), is_live);
    slept = static_cast<uint32_t>(
        std::clamp<int64_t>(std::min(real_.last(), deadline) - asleep_at, 0, UINT32_MAX));
  }
  if (settings.has(Settings::kReplays)) {
    if (!replay_wake(slept)) {
      return false;
    }
  } else {
    const bool is_woken = interrupts_.any_is_latched() || (deadline == kNever && has_run_urgent_);
    if (!is_live || !is_woken) {
      return false;
    }
    log_mark(kWakeMark);
    log_entry(Entry::kRead, slept);
  }
  start_slice(asleep_at + slept);
  wake(caller);
  take_arrivals();
  plan_timer();
  return true;
}

void Runtime::sleep_once(const Caller& caller) {
  tell(Event::Kind::kSleep, caller);
  const int64_t deadline = next_waking_timer();
  if (sleep_until_device(caller, deadline)) {
    plan_look();
    grant();
  } else if (deadline != kNever || settings.until != kNever) {
    skip_to(std::min(deadline, settings.until));
    wake(caller);
    plan_look();
    fire_timers(caller);
  } else if (settings.has(Settings::kReplays)) {
    end_replay();
  } else if (settings.has(Settings::kHasHost)) {
    end(settings.has(Settings::kIsServed) && interrupts_.has_devices() ? Ending::kLogEnds
                                                                       : Ending::kSleepsForEver);
  } else {
    asm volatile("wfi");
  }
}

void Runtime::sleep(const Caller& caller) {
  resume(caller);
  do {
    if (interrupts_.any_is_pending()) {
      return;
    }
    on_main_stack([&] { sleep_once(caller); });
    release(caller, mask());
  } while (sleeps_on_exit_ && running_exception() == 0 && read_primask() == 0);
}

void Runtime::resume(const Caller& caller) {
  settle();
  if (is_in_doubt_) {
    on_main_stack([&] {
      trace_context(caller);
      grant();
    });
  }
}

uint32_t Runtime::handler_of(uint32_t exception) const {
  return word_at(vectors_ + 4 * exception);
}

uint32_t Runtime::enter(ExceptionFrame& frame, uint32_t exc_return) {
  const uint32_t exception = running_exception();
  if (exception == kSysTick && is_systick_raised_ &&
      ((settings.flags & Settings::kTraces) | has_borrowed_privilege) == 0) {
    is_systick_raised_ = false;
    return handler_of(exception);
  }
  return enter_slowly(frame, exc_return, exception);
}

[[gnu::noinline]] uint32_t Runtime::enter_slowly(ExceptionFrame& frame, uint32_t exc_return,
                                                 uint32_t exception) {
  if (Interrupts::is_urgent(settings, exception)) {
    const Outside outside;
    has_run_urgent_ = true;
    pointer_to<void()>(handler_of(exception))();
    return 0;
  }
  const bool is_synchronous = exception <= kSvc;
  if (is_synchronous && frame.pc == code_address(__drts_borrowed_privilege)) {
    has_borrowed_privilege = 1;
    set_thread_privilege(true);
    return 0;
  }
  if (is_synchronous && frame.pc >= (std::bit_cast<uint32_t>(&__drts_try_store) & ~1U) &&
      frame.pc <= code_address(__drts_tried_store)) {
    frame.pc = code_address(__drts_tried_store);
    word_at(kCfsr) = word_at(kCfsr);
    word_at(kHfsr) = word_at(kHfsr);
    has_missed_device_ = true;
    return 0;
  }
  if ((exception >= kFirstIrq && !interrupts_.enter(settings, exception)) ||
      (exception == kSysTick && !std::exchange(is_systick_raised_, false))) {
    return 0;
  }
  return_privilege();
  const uint32_t handler = handler_of(exception);
  if (is_counting()) {
    settle();
    // A fault may come with the budget in a register. SysTick is in the hash from its raising.
    if (exception != kSysTick && !is_fault(exception)) {
      add_to_hash(exception);
    }
  }
  const uint32_t raised_at = std::exchange(raised_at_, 0);
  const Caller where{raised_at != 0 ? raised_at : frame.pc, frame.interrupted_sp(exc_return)};
  if (settings.has(Settings::kTraces)) {
    tell(Event::Kind::kEnter, where, handler,
         priority_of(exception) | frame.interrupted_exception() << Event::kInterruptedShift |
             (raised_at != 0 ? Event::kRaisedHere : 0));
    traced_exception_ = exception;
    is_in_doubt_ = true;
    stop_tick_ = stops_at_switch_ ? 0 : stop_tick_;
  }
  if (settings.has(Settings::kHasHost)) {
    if (is_fault(exception)) {
      constexpr uint32_t kBranchToItself = 0xe7fe;
      flush_log();
      ask(Event::Kind::kFault, where, handler, load(handler & ~1U, 2) == kBranchToItself ? 1 : 0);
    }
    if (is_counting()) {
      grant();
    }
  }
  for (const DmaBuffer* dma = &first_dma_buffer; dma->exception != 0; ++dma) {
    if (dma->exception == exception) {
      take_dma(dma->bytes, dma->size);
    }
  }
  return handler;
}

}  // namespace drts::firmware
