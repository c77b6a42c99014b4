// The way of an exception: it is raised, delivered to the NVIC, and then entered through the
// runtime's own vector table.
#include "core/mix.h"
#include "firmware/runtime.h"

namespace drts::firmware {
namespace {

void add_to_hash(uint32_t exception) {
  drts_status.schedule_hash = core::mix(drts_status.schedule_hash,
                                        static_cast<uint64_t>(drts_status.ticks) << 8 | exception);
}

}  // namespace

void Runtime::raise(uint32_t exception) {
  ++drts_status.interrupts;
  add_to_hash(exception);
  interrupts_.raise(exception);
}

// The one place where the runtime lets exceptions in. The context may be switched out here.
[[gnu::noinline]] void Runtime::deliver(const Caller& caller, uint32_t primask) {
  called_from_ = caller.pc;
  interrupts_.deliver();
  const uint32_t sp = unmask(primask);
  borrow_privilege();
  called_from_ = 0;
  resume({caller.pc, sp});
}

uint32_t Runtime::handler_of(uint32_t exception) const {
  return word_at(firmware_vectors_ + 4 * exception);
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
    lacks_a_device_ = true;
    return 0;
  }
  if ((exception >= kFirstIrq && !interrupts_.enter(settings, exception)) ||
      (exception == kSysTick && !std::exchange(is_systick_raised_, false))) {
    return 0;
  }
  return_privilege();
  const uint32_t handler = handler_of(exception);
  if (is_counting()) {
    charge_spent();
    // A fault may come with the budget in a register. SysTick is in the hash from its raising.
    if (exception != kSysTick && !is_fault(exception)) {
      add_to_hash(exception);
    }
  }
  const uint32_t called_from = std::exchange(called_from_, 0);
  const uint32_t in_runtime = called_from != 0 ? Event::kInRuntime : 0;
  const Caller where{called_from != 0 ? called_from : frame.pc, frame.interrupted_sp(exc_return)};
  if (settings.has(Settings::kTraces)) {
    tell(Event::Kind::kEnter, where, handler,
         priority_of(exception) | frame.interrupted_exception() << Event::kInterruptedShift |
             in_runtime);
    traced_exception_ = exception;
    may_have_switched_ = true;
    stop_tick_ = stops_at_switch_ ? 0 : stop_tick_;
  }
  if (settings.has(Settings::kHasHost)) {
    if (is_fault(exception)) {
      constexpr uint32_t kBranchToItself = 0xe7fe;
      flush_log();
      ask(Event::Kind::kFault, where, frame.lr,
          in_runtime | (load(handler & ~1U, 2) == kBranchToItself ? Event::kHandlerSpins : 0));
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
