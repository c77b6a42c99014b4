#include "host/repeatability.h"

#include <atomic>
#include <cstring>
#include <optional>

#include "host/describe.h"
#include "host/export.h"
#include "host/state.h"
#include "output/message.h"
#include "platform/call_chain.h"
#include "platform/tsan.h"

namespace drts::host {
namespace {

constexpr size_t kMostCauses = 128;

// These are filled from the front. The hash leaves out the place, so each cause is reported once.
constinit std::array<std::atomic<uint64_t>, kMostCauses> hashes{};
constinit std::array<const char*, kMostCauses> causes{};
constinit std::array<Text<511>, kMostCauses> texts{};

constinit std::atomic<bool> may_be_strict = true;

// Gives its number, if it is new and there is room for it.
std::optional<size_t> add_cause(std::string_view cause) {
  const uint64_t hash = hash_text(cause) | 1;
  for (size_t number = 0; number < kMostCauses; ++number) {
    uint64_t found = 0;
    if (hashes[number].compare_exchange_strong(found, hash)) {
      return number;
    }
    if (found == hash) {
      break;
    }
  }
  return std::nullopt;
}

// Where the calling task is: " at pilot.c:41 in libzmq.so.5".
Text<255> at_present_call() {
  if (__drts_call_site != nullptr || self == nullptr) {
    return at_site(__drts_call_site);
  }
  Text<255> place = at_site(__drts_last_call);
  if (const char* const library = platform::calling_library()) {
    place.format(" in %.*s", DRTS_TEXT(base_name(library)));
  }
  return place;
}

bool is_background() {
  return self != nullptr && self->is_background();
}

template <typename Place>
void mark(const char* cause, Place find_place, const char* advice) {
  const platform::tsan::Overlooked overlooked;
  const std::optional<size_t> number = add_cause(cause);
  if (!number) {
    return;
  }
  const int saved_errno = errno;
  const Text<255> place = find_place();
  texts[*number].append(cause);
  if (!place.empty()) {
    texts[*number].format(" (%s)", place.c_str() + 1);
  }
  std::atomic_ref(causes[*number]).store(texts[*number].c_str());
  const bool is_fatal = options.strict.on && may_be_strict.exchange(false);
  if (is_fatal) {
    output::flush_program_output();
  }
  (is_fatal ? output::error : output::warning)("not repeatable%s: %s", place.c_str(), cause);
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

}  // namespace

void mark_unrepeatable(const char* cause, const abi::Site* site, const char* advice) {
  mark(cause, [&] { return at_site(site); }, advice);
}

void note_outside_input(const char* cause) {
  if (!is_background()) {
    mark(cause, at_present_call, nullptr);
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
