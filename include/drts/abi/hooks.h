// The ways into the runtime that have no part in the count: see abi.h for those that do.
//
// For instrumented code:
//   __thread const Site* __drts_last_call;  Set before a call that may be to uninstrumented code.
//   void __drts_unmodelled(const Site*);    Before an instruction or a call that reads real time or
//                                           randomness where no interceptor sees it.
//   void __drts_hold();                     Disables preemption in the program's own allocator,
//                                           which libc calls while it has internal locks.
//   void __drts_release();                  Enables it again.
//   void __drts_enter_loader(const Site*);  Around a call that takes the dynamic loader's lock.
//   void __drts_leave_loader();
//   void __drts_found_symbol(const Site*, const char* name, void* address);  After dlsym, in those.
//   void __drts_enter_message(const Site*, int flushes_stdout);  Around error, warn and their kin.
//   void __drts_leave_message();
//   void __drts_sleep_until(int64_t ns, int is_standard_clock);  As std::this_thread::sleep_until
//                                           begins, with its time from that clock's epoch.
// The `object` of the first two sites names the function or the instruction.
//
// For other tools:
//   void* __drts_find_in_libc(const char* name);  The function that an interceptor hides.
//   void __drts_begin_fuzzing(bool for_workers);  libFuzzer is about to take over the process.
#pragma once

namespace drts::abi {

inline constexpr const char* kLastCall = "__drts_last_call";
inline constexpr const char* kUnmodelled = "__drts_unmodelled";
inline constexpr const char* kDisablePreemption = "__drts_hold";
inline constexpr const char* kEnablePreemption = "__drts_release";
inline constexpr const char* kEnterLoader = "__drts_enter_loader";
inline constexpr const char* kLeaveLoader = "__drts_leave_loader";
inline constexpr const char* kFoundSymbol = "__drts_found_symbol";
inline constexpr const char* kEnterMessage = "__drts_enter_message";
inline constexpr const char* kLeaveMessage = "__drts_leave_message";
inline constexpr const char* kSleepUntil = "__drts_sleep_until";

}  // namespace drts::abi
