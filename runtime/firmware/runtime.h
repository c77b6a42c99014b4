// The firmware runtime. It decides where each interrupt is raised, and leaves the rest to the NVIC
// and the firmware's own kernel.
//
// Three things make a poll enter it: a timer is due, it is time for a *look* at the devices, or a
// tool has asked for a stop. Stops change nothing else, so a run under a tool has the schedule that
// it has on the board. The runtime masks interrupts only for a few instructions at a time: nothing
// but an urgent interrupt can come unless it has been raised.
#pragma once

#include "core/slice_clock.h"
#include "drts/firmware.h"
#include "firmware/interrupts.h"
#include "firmware/log.h"
#include "firmware/real_clock.h"
#include "firmware/timers.h"

namespace drts::firmware {

// Where the firmware has called the runtime.
struct Caller {
  uint32_t pc;
  uint32_t sp;
};

// A buffer that --drts-dma has declared.
struct DmaBuffer {
  volatile void* bytes;
  uint32_t size;
  uint32_t exception;  // 0 ends the list.
};

class Runtime {
 public:
  // Whether there is one since the last reset. Until then its memory may hold anything.
  static bool exists();
  // Takes over the vector table, SysTick and the NVIC. Reads of devices are logged from here on.
  Runtime();
  // Ticks count from here on. Start-up code is left out, since it runs for as long as there is data
  // to copy and to clear, which differs between builds.
  void begin();

  // executive.cpp
  void poll(const Caller& caller, uint32_t address, uint32_t size);
  void resume(const Caller& caller);

  // budget.cpp
  int64_t count_ticks();

  // sleep.cpp
  void sleep(const Caller& caller);

  // exceptions.cpp. Returns the handler to jump to, or 0 to return from the exception.
  uint32_t enter(ExceptionFrame& frame, uint32_t exc_return);

  // registers.cpp
  uint32_t read(const Caller& caller, uint32_t address, uint32_t size);
  void write(const Caller& caller, uint32_t address, uint32_t value, uint32_t size);

  // inputs.cpp
  void take_dma(volatile void* bytes, uint32_t size);
  void drain(drts_log_sink* sink);

  // steering.cpp
  void note_exit(const Caller& caller, bool is_through_semihosting);
  void note_assertion(const Caller& caller);
  void print_status();

  // Whether the code that runs is counted, and can be preempted.
  bool is_counting() const { return has_begun_ && !is_outside(); }
  bool is_outside() const { return outside_depth_ != 0; }

 private:
  // While one exists, code counts no ticks and its reads are not logged, as in an urgent handler.
  class Outside;

  // executive.cpp
  bool do_what_is_due(const Caller& caller, bool is_held);
  void fire_timers(const Caller& caller);
  void look(const Caller& caller);
  bool is_on_real_clock() const;
  void await(int64_t time);

  // budget.cpp
  void charge_spent();
  void grant();
  uint32_t slice_ticks() const;
  core::SliceClock slice_clock() const;
  int64_t now() const;
  void skip_to(int64_t time);
  void start_slice(int64_t at);
  void plan_timer();
  void plan_look();
  int64_t next_timer() const;
  int64_t next_waking_timer() const;

  // sleep.cpp
  void sleep_once(const Caller& caller);
  bool sleep_until_device(const Caller& caller, int64_t deadline);
  void doze_until(int64_t time, bool wakes_for_devices);
  void wake(const Caller& caller);

  // exceptions.cpp
  void raise(uint32_t exception);
  void deliver(const Caller& caller, uint32_t primask);
  uint32_t enter_slowly(ExceptionFrame& frame, uint32_t exc_return, uint32_t exception);
  uint32_t handler_of(uint32_t exception) const;

  // registers.cpp
  void use_vectors(uint32_t address);
  void catch_up(const Caller& caller);
  uint32_t read_now(uint32_t address, uint32_t size);
  void write_modelled(const Caller& caller, uint32_t address, uint32_t word);
  void write_systick(uint32_t address, uint32_t value);
  void write_nvic(const Caller& caller, uint32_t address, uint32_t value);
  void adopt_systick();

  // inputs.cpp
  void open_log();
  void log_bytes(const volatile void* bytes, uint32_t size, uint32_t more = 0);
  void log_entry(Entry kind, uint32_t value);
  void log_mark(uint32_t value);
  void flush_log();
  uint32_t read_device(uint32_t address, uint32_t size);
  void write_device(uint32_t address, uint32_t value, uint32_t size);
  void count_look();
  bool take_arrivals();
  bool replay_wake(uint32_t& slept);
  [[noreturn]] void end_replay();

  // steering.cpp
  void tell(Event::Kind kind, const Caller& caller = {}, uint32_t a = 0, uint32_t b = 0);
  Order ask(Event::Kind kind, const Caller& caller = {}, uint32_t a = 0, uint32_t b = 0);
  bool stop(const Caller& caller);
  void trace_context(const Caller& caller);
  [[noreturn]] void end(Ending ending, uint32_t detail = 0);

  // Bytes and the most used words come first, at offsets that 16-bit instructions can reach.
  bool has_begun_ = false;
  bool may_have_switched_ = false;  // To another context than that of the last event.
  bool is_systick_raised_ = false;
  bool sleeps_on_exit_ = false;
  bool stops_at_switch_ = false;
  bool must_break_ = false;
  bool lacks_a_device_ = false;  // A write to one has faulted, in a replay.
  volatile bool has_run_urgent_ = false;
  uint8_t outside_depth_ = 0;
  uint8_t late_systicks_ = 0;
  int32_t granted_ = 0;
  uint32_t firmware_vectors_ = 0;
  uint32_t called_from_ = 0;  // While the runtime lets exceptions in, or uses a device.
  uint32_t traced_exception_ = 0;
  uint32_t looks_ = 0;
  uint32_t slice_tick_ = 0;  // The low bits.
  uint32_t slice_b_ = 0;
  uint32_t cycles_per_256_ticks_ = 0;

  // In ticks since the beginning.
  int64_t look_tick_ = 0;
  int64_t timer_tick_ = kNever;
  int64_t stop_tick_ = kNever;

  int64_t slice_start_ = 0;
  int64_t alarm_ = kNever;
  Interrupts interrupts_;
  RealClock real_;
  Model model_;
  SysTick systick_;
  CycleCounter cycles_;
  PeriodicTimers timers_;
  Predictions predictions_;
  Host host_;
  LogReader reader_;
};
static_assert(sizeof(Runtime) <= kStateBytes);

// settings.S defines these.
extern const Settings settings asm("__drts_settings");
extern const DmaBuffer first_dma_buffer asm("__drts_dma");
extern const uint32_t log_capacity asm("__drts_log_capacity");
extern std::array<uint32_t, kMaxVectors> own_vectors asm("__drts_vectors");
extern volatile int32_t budget asm("__drts_budget");
extern volatile int64_t break_tick asm("__drts_break_tick");  // A debugger sets it.
extern volatile uint32_t has_borrowed_privilege asm("__drts_borrowed");
extern Runtime runtime asm("__drts_runtime");
extern LogRing log_ring asm("drts_log");

// entries.S defines these. It also tests three flags.
static_assert(Settings::kTraces == 1 && Settings::kReplays == 16 && Settings::kIsServed == 32);
extern "C" {
void __drts_exception();
void __drts_borrow_privilege();
void __drts_borrowed_privilege();  // The instruction after its `svc`.
void __drts_try_store(uint32_t address, uint32_t value, uint32_t size);
void __drts_tried_store();  // Its last instruction.
void __drts_break(uint32_t pc);
void __drts_on_main_stack(const void* closure, void (*function)(const void*));
}

// Whether input comes from the devices, and neither from a log nor from a tool.
inline bool has_live_devices() {
  return !settings.has(Settings::kReplays | Settings::kIsServed);
}

// A task's stack has little to spare, and the main stack is idle meanwhile. No exception may be
// delivered in `work`, since another task would then use that stack too.
template <typename Work>
void on_main_stack(const Work& work) {
  __drts_on_main_stack(&work, [](const void* closure) { (*static_cast<const Work*>(closure))(); });
}

inline uint32_t code_address(void (*function)()) {
  return std::bit_cast<uint32_t>(function) & ~1U;
}

// An unprivileged thread cannot reach the core's registers, so the runtime lends it the privilege.
// Any exception takes that back.
inline void borrow_privilege() {
  if (is_unprivileged()) {
    __drts_borrow_privilege();
  }
}

inline void return_privilege() {
  if (has_borrowed_privilege != 0) {
    has_borrowed_privilege = 0;
    set_thread_privilege(false);
  }
}

class Runtime::Outside {
 public:
  Outside() {
    ++runtime.outside_depth_;
    budget = kCounterOff;
  }
  Outside(const Outside&) = delete;
  Outside& operator=(const Outside&) = delete;
  ~Outside() {
    budget = saved_;
    --runtime.outside_depth_;
  }

 private:
  int32_t saved_ = budget;
};

inline bool Runtime::exists() {
  return word_at(kVtor) == address_of(own_vectors.data());
}

}  // namespace drts::firmware
