// What instrumented code and the runtime agree on.
//
//   __thread int64_t __drts_budget;       Ticks left. A poll calls the runtime when it is negative.
//   __thread const Site* __drts_call_site;  Set around a call that may reach an interceptor.
//   void __drts_register(const Module*);  Called by a constructor in every instrumented object.
//   void __drts_poll(const Site*);
//   void __drts_poll_access(const Site*, const void* address, size_t size);
//
// Instrumented code keeps the budget in a register. It is in __drts_budget at every call, return
// and unwinding, and the runtime may change it there.
//
// On x86-64, a poll changes only the budget's register and the flags. A hot poll, and a rare one:
//
//       sub $ticks, %rbx           sub $ticks, %rbx
//       jl 2f                      call __drts_check_rbx
//   1:  ...                        test $(site - .), %eax
//   2:  call __drts_spent_rbx
//       test $(site - .), %eax
//       jmp 1b
//
// The part from 2 on lies after the function. The runtime reads the 32-bit operands of `test` and
// `jmp`; the dot is the operand's address. `memory` in place of a register stands for
// __drts_budget.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace drts::abi {

// Changes when an object built before could not run with the runtime after.
inline constexpr uint32_t kVersion = 1;

// Changes when the same source and weights would give other ticks or polls.
inline constexpr uint32_t kCounterVersion = 1;

inline constexpr const char* kBudget = "__drts_budget";
inline constexpr const char* kCallSite = "__drts_call_site";
inline constexpr const char* kRegister = "__drts_register";
inline constexpr const char* kPoll = "__drts_poll";
inline constexpr const char* kPollAccess = "__drts_poll_access";
inline constexpr const char* kSpentPrefix = "__drts_spent_";
inline constexpr const char* kCheckPrefix = "__drts_check_";
inline constexpr const char* kPhase = "drts_phase";

// A budget that is never spent, for code that is not counted. The runtime grants at most
// kMaxBudget, so it can tell the two apart.
inline constexpr int64_t kCounterOff = int64_t{1} << 62;
inline constexpr int64_t kMaxBudget = int64_t{1} << 60;

// What every intercepted call costs. The pass leaves room for it under G.
inline constexpr int64_t kInterceptedCallTicks = 32;

enum class Counter : uint8_t { kPortable, kOptimized };
inline constexpr std::array<std::string_view, 2> kCounterNames{"portable", "optimized"};

enum class Preempt : uint8_t { kLoop, kAccess };
inline constexpr std::array<std::string_view, 2> kPreemptNames{"loop", "access"};

// What the access after a poll does. kNone: the poll is not for an access.
enum class Access : uint8_t { kNone, kRead, kWrite, kReadWrite };

// A place in the source. Strings are given as offsets from the site itself, so that sites need no
// relocations and stay out of memory until one is used.
struct Site {
  int32_t file_offset;
  int32_t object_offset;  // The variable that is accessed or locked; 0 if it is not known.
  uint32_t file_hash;     // Of the file's base name, as folders differ between machines.
  uint32_t line_and_access;

  // As `object_offset`: there is no variable, and the user's own site comes right after this one.
  // See header_site.h.
  static constexpr int32_t kCallerFollows = 1;
  static constexpr uint32_t kMaxLine = (1U << 30) - 1;
  static constexpr uint32_t pack(uint32_t line, Access access) {
    return line << 2 | static_cast<uint32_t>(access);
  }

  uint32_t line() const { return line_and_access >> 2; }
  Access access() const { return static_cast<Access>(line_and_access & 3); }
  const char* file() const { return text_at(file_offset); }
  bool has_object() const { return object_offset != 0 && object_offset != kCallerFollows; }
  const char* object() const { return has_object() ? text_at(object_offset) : nullptr; }
  const Site* caller() const { return object_offset == kCallerFollows ? this + 1 : nullptr; }

  // The same on every target, and with or without -g.
  uint64_t id() const { return uint64_t{file_hash} << 32 | line(); }

 private:
  const char* text_at(int32_t offset) const { return reinterpret_cast<const char*>(this) + offset; }
};

// How one object file was instrumented.
struct Module {
  uint32_t version;
  uint32_t counter_version;
  uint32_t poll_bound;  // G
  Counter counter;
  Preempt preempt;
  const char* weights;  // Weights::describe(), and any prices as in drts/format/count_id.h
  const char* source;
};

}  // namespace drts::abi
