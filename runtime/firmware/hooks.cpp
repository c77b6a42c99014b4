// The functions that instrumented code, entries.S and the firmware call.
#include <new>

#include "firmware/runtime.h"

namespace drts::firmware {
namespace {

// What each entry in entries.S has pushed.
struct Saved {
  uint32_t r0, r1, r2, r3, r12, lr;

  Caller caller() const { return {lr, address_of(this + 1)}; }
};

[[gnu::noinline]] void create() {
  new (&runtime) Runtime();
}

// Opens a call that starts the runtime, if need be.
class Call {
 public:
  Call() {
    borrow_privilege();
    if (!Runtime::exists()) {
      create();
    }
  }
  Call(const Call&) = delete;
  Call& operator=(const Call&) = delete;
  ~Call() {
    if (!runtime.is_outside()) {
      return_privilege();
    }
  }

  Runtime* operator->() const { return &runtime; }
};

// Start-up code polls before any memory is set up.
int32_t poll(int32_t left, const Saved& saved, uint32_t address, uint32_t size) {
  borrow_privilege();
  if (!Runtime::exists() || runtime.is_outside()) {
    return kCounterOff;
  }
  if (runtime.is_counting()) {
    budget = left;
    runtime.poll(saved.caller(), address, size);
    left = budget;
  } else {
    left = kCounterOff;
  }
  return_privilege();
  return left;
}

uint32_t read_slowly(uint32_t address, uint32_t size, Caller caller) {
  return is_device(address) ? Call()->read(caller, address, size) : load(address, size);
}

void write_slowly(uint32_t address, uint32_t value, uint32_t size, uint32_t pc) {
  if (is_device(address)) {
    Call()->write({pc, address_of(__builtin_dwarf_cfa())}, address, value, size);
  } else {
    store(address, value, size);
  }
}

#define DRTS_CALLER                                                            \
  Caller {                                                                     \
    address_of(__builtin_return_address(0)), address_of(__builtin_dwarf_cfa()) \
  }

}  // namespace

extern "C" {

// Here, so that a debugger knows its type. The build moves it to the rest of the runtime's RAM.
[[gnu::section(".bss.drts_status")]] struct drts_status drts_status;

int32_t __drts_on_poll(int32_t left, const Saved& saved) {
  return poll(left, saved, 0, 0);
}

int32_t __drts_on_access(int32_t left, const Saved& saved) {
  return poll(left, saved, saved.r0, saved.r1);
}

void __drts_on_check(int32_t /*r0*/, const Saved& saved) {
  budget = poll(budget, saved, 0, 0);
}

// At the head of a loop in a naked function.
void __drts_on_loop(int32_t /*r0*/, const Saved& saved) {
  constexpr int32_t kTicks = 32;
  budget = static_cast<int32_t>(static_cast<uint32_t>(budget) - kTicks);
  if (budget < 0) {
    budget = poll(budget, saved, 0, 0);
  }
}

void __drts_on_resumed(int32_t /*r0*/, const Saved& saved) {
  borrow_privilege();
  if (Runtime::exists() && !runtime.is_outside()) {
    if (runtime.is_counting()) {
      runtime.resume(saved.caller());
    }
    return_privilege();
  }
}

void __drts_on_wfi(int32_t /*r0*/, const Saved& saved) {
  if (const Call call; !call->is_outside()) {
    call->begin();
    call->sleep(saved.caller());
  }
}

// Before a `bkpt 0xab`.
void __drts_on_semihosting(uint32_t operation, const Saved& saved) {
  if (operation == static_cast<uint32_t>(Semihosting::kExit) ||
      operation == static_cast<uint32_t>(Semihosting::kExitWithStatus)) {
    Call()->note_exit(saved.caller(), /*is_through_semihosting=*/true);
  }
}

uint32_t __drts_on_exception(uint32_t exc_return, ExceptionFrame* on_main_stack) {
  return runtime.enter(
      (exc_return & 4) != 0 ? *pointer_to<ExceptionFrame>(read_psp()) : *on_main_stack, exc_return);
}

uint32_t __drts_load_slowly(uint32_t address, uint32_t size) {
  return read_slowly(address, size, DRTS_CALLER);
}

void __drts_store_slowly(uint32_t address, uint32_t value, uint32_t size) {
  write_slowly(address, value, size, address_of(__builtin_return_address(0)));
}

void __drts_main() {
  Call()->begin();
}

void __drts_exit() {
  Call()->note_exit(DRTS_CALLER, /*is_through_semihosting=*/false);
}

void __drts_assertion() {
  Call()->note_assertion(DRTS_CALLER);
}

void drts_log_drain(drts_log_sink* sink) {
  Call()->drain(sink);
}

void drts_dma_input(volatile void* buffer, size_t size) {
  const Call call;
  on_main_stack([&] { call->take_dma(buffer, size); });
}

void drts_print_status() {
  Call()->print_status();
}

uint64_t drts_ticks() {
  return static_cast<uint64_t>(Call()->count_ticks());
}

}  // extern "C"

}  // namespace drts::firmware
