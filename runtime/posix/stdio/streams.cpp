// The calls of stdio that lock a stream. Each waits its turn, and goes on to libc.
//
// All their fixed arguments and results are integers or pointers, which every supported ABI passes
// alike, so one signature forwards them all.
#include <gnu/libc-version.h>

#include <bit>
#include <cstdarg>
#include <cstring>

#include "host/export.h"
#include "platform/real_function.h"
#include "posix/stdio/stream_lock.h"

namespace drts::posix {
namespace {

using AnyCall = int64_t (*)(long, long, long, long, long);

FILE* as_stream(FILE* stream) {
  return stream;
}

FILE* as_stream(long argument) {
  return std::bit_cast<FILE*>(argument);
}

// A va_list is passed as one word too: its address, or the pointer that it consists of.
template <typename... Fixed>
int64_t call_with_list(AnyCall call, va_list list, Fixed... fixed) {
  auto* const any = reinterpret_cast<void (*)()>(call);
  return reinterpret_cast<int (*)(Fixed..., va_list)>(any)(fixed..., list);
}

// Since glibc 2.38, the headers give scanf and its kin new names, which also read binary numbers.
// With an older libc they go on to the older functions.
struct NewScanner {
  const char* name;
  const char* older_name;
  AnyCall call = nullptr;
};
constinit NewScanner new_vfscanf{"__isoc23_vfscanf", "__isoc99_vfscanf"};
constinit NewScanner new_vfwscanf{"__isoc23_vfwscanf", "__isoc99_vfwscanf"};
constinit NewScanner new_vscanf{"__isoc23_vscanf", "__isoc99_vscanf"};
constinit NewScanner new_vwscanf{"__isoc23_vwscanf", "__isoc99_vwscanf"};

// To look for a name that libc lacks would use the heap, for dlerror's message.
void find_new_scanners(int /*argc*/, char** /*argv*/, char** /*environment*/) {
  const bool has_them = strverscmp(gnu_get_libc_version(), "2.38") >= 0;
  for (NewScanner* scanner : {&new_vfscanf, &new_vfwscanf, &new_vscanf, &new_vwscanf}) {
    platform::RealFunction real{has_them ? scanner->name : scanner->older_name};
    scanner->call = reinterpret_cast<AnyCall>(real.get());
  }
}

__attribute__((section(".preinit_array"), used)) constinit auto* scanners_entry = find_new_scanners;

}  // namespace

// `stream` is the one that it locks: a standard one, or one of the arguments a to e.
#define DRTS_STREAM_CALL_TO(real, symbol, stream, use)                           \
  DRTS_INTERCEPTOR_AS(int64_t, symbol, long a, long b, long c, long d, long e) { \
    return with_stream(#symbol, as_stream(stream), StreamUse::use,               \
                       [&] { return (real)(a, b, c, d, e); });                   \
  }
#define DRTS_STREAM_CALL(symbol, stream, use) \
  DRTS_STREAM_CALL_TO(DRTS_REAL_AS(AnyCall, #symbol), symbol, stream, use)

// One with 1, 2 or 3 fixed arguments, which goes on to the twin that takes a va_list.
#define DRTS_PASS_LIST(twin, last, ...)                                           \
  {                                                                               \
    va_list list;                                                                 \
    va_start(list, last);                                                         \
    const int64_t result = call_with_list(interceptor_##twin, list, __VA_ARGS__); \
    va_end(list);                                                                 \
    return result;                                                                \
  }
#define DRTS_VARIADIC_1(symbol, twin) \
  DRTS_INTERCEPTOR_AS(int64_t, symbol, long a, ...) DRTS_PASS_LIST(twin, a, a)
#define DRTS_VARIADIC_2(symbol, twin) \
  DRTS_INTERCEPTOR_AS(int64_t, symbol, long a, long b, ...) DRTS_PASS_LIST(twin, b, a, b)
#define DRTS_VARIADIC_3(symbol, twin) \
  DRTS_INTERCEPTOR_AS(int64_t, symbol, long a, long b, long c, ...) DRTS_PASS_LIST(twin, c, a, b, c)

DRTS_STREAM_CALL(clearerr, a, kAny)
DRTS_STREAM_CALL(feof, a, kAny)
DRTS_STREAM_CALL(ferror, a, kAny)
DRTS_STREAM_CALL(fflush, a, kAny)
DRTS_STREAM_CALL(fgetpos, a, kAny)
DRTS_STREAM_CALL(fgetpos64, a, kAny)
DRTS_STREAM_CALL(fseek, a, kAny)
DRTS_STREAM_CALL(fseeko, a, kAny)
DRTS_STREAM_CALL(fseeko64, a, kAny)
DRTS_STREAM_CALL(fsetpos, a, kAny)
DRTS_STREAM_CALL(fsetpos64, a, kAny)
DRTS_STREAM_CALL(ftell, a, kAny)
DRTS_STREAM_CALL(ftello, a, kAny)
DRTS_STREAM_CALL(ftello64, a, kAny)
DRTS_STREAM_CALL(fwide, a, kAny)
DRTS_STREAM_CALL(rewind, a, kAny)
DRTS_STREAM_CALL(setbuf, a, kAny)
DRTS_STREAM_CALL(setbuffer, a, kAny)
DRTS_STREAM_CALL(setlinebuf, a, kAny)
DRTS_STREAM_CALL(setvbuf, a, kAny)
DRTS_STREAM_CALL(vfprintf, a, kAny)
DRTS_STREAM_CALL(vfwprintf, a, kAny)
DRTS_STREAM_CALL(__vfprintf_chk, a, kAny)
DRTS_STREAM_CALL(__vfwprintf_chk, a, kAny)
DRTS_STREAM_CALL(fputc, b, kAny)
DRTS_STREAM_CALL(fputs, b, kAny)
DRTS_STREAM_CALL(fputwc, b, kAny)
DRTS_STREAM_CALL(fputws, b, kAny)
DRTS_STREAM_CALL(putc, b, kAny)
DRTS_STREAM_CALL(putw, b, kAny)
DRTS_STREAM_CALL(putwc, b, kAny)
DRTS_STREAM_CALL(ungetc, b, kAny)
DRTS_STREAM_CALL(ungetwc, b, kAny)
DRTS_STREAM_CALL(fwrite, d, kAny)
DRTS_STREAM_CALL(putchar, stdout, kAny)
DRTS_STREAM_CALL(puts, stdout, kAny)
DRTS_STREAM_CALL(putwchar, stdout, kAny)
DRTS_STREAM_CALL(vprintf, stdout, kAny)
DRTS_STREAM_CALL(vwprintf, stdout, kAny)
DRTS_STREAM_CALL(__vprintf_chk, stdout, kAny)
DRTS_STREAM_CALL(__vwprintf_chk, stdout, kAny)
DRTS_STREAM_CALL(perror, stderr, kAny)
DRTS_STREAM_CALL(psignal, stderr, kAny)
DRTS_STREAM_CALL(verr, stderr, kAny)
DRTS_STREAM_CALL(verrx, stderr, kAny)
DRTS_STREAM_CALL(vwarn, stderr, kAny)
DRTS_STREAM_CALL(vwarnx, stderr, kAny)
DRTS_STREAM_CALL(__assert_fail, stderr, kAny)

DRTS_STREAM_CALL(fgetc, a, kInput)
DRTS_STREAM_CALL(fgetwc, a, kInput)
DRTS_STREAM_CALL(getc, a, kInput)
DRTS_STREAM_CALL(getw, a, kInput)
DRTS_STREAM_CALL(getwc, a, kInput)
DRTS_STREAM_CALL(vfscanf, a, kInput)
DRTS_STREAM_CALL(vfwscanf, a, kInput)
DRTS_STREAM_CALL(__isoc99_vfscanf, a, kInput)
DRTS_STREAM_CALL(__isoc99_vfwscanf, a, kInput)
DRTS_STREAM_CALL(fgets, c, kInput)
DRTS_STREAM_CALL(fgetws, c, kInput)
DRTS_STREAM_CALL(getline, c, kInput)
DRTS_STREAM_CALL(fread, d, kInput)
DRTS_STREAM_CALL(getdelim, d, kInput)
DRTS_STREAM_CALL(__fgets_chk, d, kInput)
DRTS_STREAM_CALL(__fgetws_chk, d, kInput)
DRTS_STREAM_CALL(__getdelim, d, kInput)
DRTS_STREAM_CALL(__fread_chk, e, kInput)
DRTS_STREAM_CALL(getchar, stdin, kInput)
DRTS_STREAM_CALL(getwchar, stdin, kInput)
DRTS_STREAM_CALL(vscanf, stdin, kInput)
DRTS_STREAM_CALL(vwscanf, stdin, kInput)
DRTS_STREAM_CALL(__isoc99_vscanf, stdin, kInput)
DRTS_STREAM_CALL(__isoc99_vwscanf, stdin, kInput)
DRTS_STREAM_CALL_TO(new_vfscanf.call, __isoc23_vfscanf, a, kInput)
DRTS_STREAM_CALL_TO(new_vfwscanf.call, __isoc23_vfwscanf, a, kInput)
DRTS_STREAM_CALL_TO(new_vscanf.call, __isoc23_vscanf, stdin, kInput)
DRTS_STREAM_CALL_TO(new_vwscanf.call, __isoc23_vwscanf, stdin, kInput)

DRTS_VARIADIC_1(printf, vprintf)
DRTS_VARIADIC_1(scanf, vscanf)
DRTS_VARIADIC_1(wprintf, vwprintf)
DRTS_VARIADIC_1(wscanf, vwscanf)
DRTS_VARIADIC_1(__isoc99_scanf, __isoc99_vscanf)
DRTS_VARIADIC_1(__isoc99_wscanf, __isoc99_vwscanf)
DRTS_VARIADIC_1(__isoc23_scanf, __isoc23_vscanf)
DRTS_VARIADIC_1(__isoc23_wscanf, __isoc23_vwscanf)
DRTS_VARIADIC_2(fprintf, vfprintf)
DRTS_VARIADIC_2(fscanf, vfscanf)
DRTS_VARIADIC_2(fwprintf, vfwprintf)
DRTS_VARIADIC_2(fwscanf, vfwscanf)
DRTS_VARIADIC_2(__isoc99_fscanf, __isoc99_vfscanf)
DRTS_VARIADIC_2(__isoc99_fwscanf, __isoc99_vfwscanf)
DRTS_VARIADIC_2(__isoc23_fscanf, __isoc23_vfscanf)
DRTS_VARIADIC_2(__isoc23_fwscanf, __isoc23_vfwscanf)
DRTS_VARIADIC_2(__printf_chk, __vprintf_chk)
DRTS_VARIADIC_2(__wprintf_chk, __vwprintf_chk)
DRTS_VARIADIC_3(__fprintf_chk, __vfprintf_chk)
DRTS_VARIADIC_3(__fwprintf_chk, __vfwprintf_chk)

}  // namespace drts::posix
