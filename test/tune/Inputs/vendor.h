// A library that drts-clang does not compile.
#pragma once

#ifdef __cplusplus
extern "C" {
#endif

// Allocates as it goes, frees `given`, and returns a block for the caller to free.
char* vendor_work(char* given);

// Works between a lock and an unlock, and gives the time before and after.
void vendor_locked(long long* began, long long* ended);

// Works, and then calls back.
void vendor_call(void (*callback)(void));

#ifdef __cplusplus
}
#endif
