// The ways into the runtime that have no part in the count: see abi.h for those that do.
//
// For instrumented code:
//   __thread const Site* __drts_last_call;  Set before a call that may be to uninstrumented code.
//   void __drts_unmodelled(const Site*);    Before an instruction or a call that reads real time or
//                                           randomness where no interceptor sees it.
//   bool __drts_watches_loads;              If set, each volatile or atomic load fills in these
//   __thread const char* __drts_load_address;
//   __thread uint64_t __drts_load_value;
//   __thread uint8_t __drts_load_size;      and calls
//   uint64_t __drts_loaded();               which gives the bits to flip in the value. On x86-64
//                                           it is preserve_most, so that the usual path keeps its
//                                           registers, and a debugger its variables.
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
inline constexpr const char* kWatchesLoads = "__drts_watches_loads";
inline constexpr const char* kLoadAddress = "__drts_load_address";
inline constexpr const char* kLoadValue = "__drts_load_value";
inline constexpr const char* kLoadSize = "__drts_load_size";
inline constexpr const char* kLoaded = "__drts_loaded";
inline constexpr const char* kDisablePreemption = "__drts_hold";
inline constexpr const char* kEnablePreemption = "__drts_release";
inline constexpr const char* kEnterLoader = "__drts_enter_loader";
inline constexpr const char* kLeaveLoader = "__drts_leave_loader";
inline constexpr const char* kFoundSymbol = "__drts_found_symbol";
inline constexpr const char* kEnterMessage = "__drts_enter_message";
inline constexpr const char* kLeaveMessage = "__drts_leave_message";
inline constexpr const char* kSleepUntil = "__drts_sleep_until";

}  // namespace drts::abi
