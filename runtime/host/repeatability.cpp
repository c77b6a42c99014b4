#include "host/repeatability.h"

#include <atomic>
#include <cstring>

#include "host/describe.h"
#include "host/export.h"
#include "host/state.h"
#include "output/message.h"
#include "platform/tsan.h"

namespace drts::host {
namespace {

constexpr size_t kMostCauses = 128;

// Filled from the front, with pointers into `texts`.
constinit std::array<const char*, kMostCauses> causes{};
constinit std::array<Text<255>, kMostCauses> texts{};
constinit std::atomic<size_t> texts_used = 0;

constinit std::atomic<bool> may_be_strict = true;

// Returns whether it is new, and there was room for it.
bool add_cause(std::string_view cause) {
  const char* copy = nullptr;
  for (const char*& slot : causes) {
    const char* found = std::atomic_ref(slot).load();
    if (found == nullptr && copy == nullptr) {
      const size_t index = texts_used++;
      if (index >= texts.size()) {
        return false;
      }
      copy = texts[index].append(cause).c_str();
    }
    if (found == nullptr && std::atomic_ref(slot).compare_exchange_strong(found, copy)) {
      return true;
    }
    if (slice(cause, 0, Text<255>::kCapacity) == found) {
      return false;
    }
  }
  return false;
}

bool is_background() {
  return self != nullptr && self->is_background();
}

}  // namespace

void mark_unrepeatable(const char* cause, const abi::Site* site, const char* advice) {
  const platform::tsan::Overlooked overlooked;
  if (!add_cause(cause)) {
    return;
  }
  const int saved_errno = errno;
  const bool is_fatal = options.strict.on && may_be_strict.exchange(false);
  if (is_fatal) {
    output::flush_program_output();
  }
  (is_fatal ? output::error : output::warning)("not repeatable%s: %s", at_site(site).c_str(),
                                               cause);
  if (advice != nullptr) {
    output::detail("%s", advice);
  }
  if (!options.record.empty() && process_id != 0 && recording_file.path() == nullptr) {
    output::detail("this is in a child process, which the recording does not cover");
  }
  if (is_fatal) {
    output::detail("the strict option ends the program here");
    exec::fail(trace::Ending::kUnsupported, kExitUnsupported);
  }
  errno = saved_errno;
}

void note_outside_input(const char* cause) {
  if (!is_background()) {
    mark_unrepeatable(cause, __drts_call_site);
  }
}

void stop_being_strict() {
  may_be_strict = false;
}

std::span<const char* const> unrepeatable_causes() {
  return {causes.begin(), std::ranges::find(causes, nullptr)};
}

}  // namespace drts::host

extern "C" unsigned __drts_random_device(void* device);
extern "C" __attribute__((weak, visibility("default"))) unsigned linked_random_device(
    void* device) asm(DRTS_RANDOM_DEVICE);

DRTS_EXPORT void __drts_unmodelled(const drts::abi::Site* site) {
  using namespace drts;
  // Such an instruction is often in a hot loop.
  static constinit thread_local const abi::Site* last = nullptr;
  if (std::exchange(last, site) == site || host::is_background()) {
    return;
  }
  const std::string_view name = site->object();
  if (name == "std::random_device" && &linked_random_device == &__drts_random_device) {
    return;
  }
  const bool is_system_call =
      name == "syscall" || name == "svc" || name == "swi" || name == "ecall";
  // std::random_device is called from a library header, whose caller's line says more.
  const bool prefers_caller = name.starts_with("std::") && __drts_call_site != nullptr;
  host::mark_unrepeatable(Text<127>(name)
                              .append(is_system_call ? " in assembly enters the kernel unseen"
                                                     : " gives other values in every run")
                              .c_str(),
                          prefers_caller ? __drts_call_site : site);
}
