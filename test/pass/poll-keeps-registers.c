// A poll keeps vector registers of each width, the masks and MXCSR, whatever the runtime does to
// them, and whether or not the x87 unit is in use. This file stands in for instrumented code.
// RUN: clang -O2 -mno-red-zone -c %s -o %t.o
// RUN: drts-clang %t.o -Wl,--wrap=__drts_poll -o %t
// RUN: %t | FileCheck %s
// RUN: %if qemu-x86_64 %{ qemu-x86_64 -cpu Nehalem %t | FileCheck %s %}
// RUN: %if qemu-x86_64 %{ qemu-x86_64 -cpu max %t | FileCheck %s %}
// CHECK-NOT: lost
// CHECK: {{^[1-9]}} polls
#include <stdint.h>
#include <stdio.h>
#include <string.h>

extern __thread int64_t __drts_budget;

struct state {
  uint8_t vectors[32][64];
  uint16_t masks[8];
  uint32_t mxcsr;
};

// These take a `struct state` in the operand that they name.
#define LOW "0,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15"
#define HIGH "16,17,18,19,20,21,22,23,24,25,26,27,28,29,30,31"
#define EACH(numbers, code) ".irp n," numbers "\n" code "\n.endr\n"
#define LOAD(move, kind, numbers) EACH(numbers, move " 64*\\n(%[in]), %%" kind "\\n")
#define STORE(move, kind, numbers) EACH(numbers, move " %%" kind "\\n, 64*\\n(%[out])")
#define LOAD_AVX512 \
  LOAD("vmovups", "zmm", HIGH) EACH("0,1,2,3,4,5,6,7", "kmovw 2048+2*\\n(%[in]), %%k\\n")
#define STORE_AVX512 \
  STORE("vmovups", "zmm", HIGH) EACH("0,1,2,3,4,5,6,7", "kmovw %%k\\n, 2048+2*\\n(%[out])")
#define POLL                                                             \
  "ldmxcsr 2064(%[in])\ncall __drts_check_memory\n.byte 0xa9\n.long 0\n" \
  "stmxcsr 2064(%[out])\n"

// NOLINTBEGIN(bugprone-macro-parentheses): assembly must be a bare literal.
#define EXECUTE(from, to, code)                                                              \
  __asm__ volatile(code                                                                      \
                   :                                                                         \
                   : [in] "r"(from), [out] "r"(to)                                           \
                   : "memory", "cc", "xmm0", "xmm1", "xmm2", "xmm3", "xmm4", "xmm5", "xmm6", \
                     "xmm7", "xmm8", "xmm9", "xmm10", "xmm11", "xmm12", "xmm13", "xmm14", "xmm15")
// NOLINTEND(bugprone-macro-parentheses)

enum { kAllMasked = 0x1f80, kInexact = 0x20 };

static struct state before, after, junk;
static int polls;

void __wrap___drts_poll(const void* site) {
  (void)site;
  polls++;
  __drts_budget = INT32_MAX;
  // NOLINTNEXTLINE(bugprone-branch-clone): it does not compare assembly.
  if (__builtin_cpu_supports("avx512f")) {
    EXECUTE(&junk, &junk, LOAD("vmovups", "zmm", LOW) LOAD_AVX512);
  } else if (__builtin_cpu_supports("avx")) {
    EXECUTE(&junk, &junk, LOAD("vmovups", "ymm", LOW));
  } else {
    EXECUTE(&junk, &junk, LOAD("movups", "xmm", LOW));
  }
  EXECUTE(&junk, &junk, "ldmxcsr 2064(%[in])");
}

// The first 16 vectors get `bytes` each. The rest of them is zero, which must be kept too.
static void prepare(size_t bytes, int has_avx512) {
  memset(&before, 0, sizeof before);
  memset(&after, 0, sizeof after);
  for (int i = 0; i < (has_avx512 ? 32 : 16); i++) {
    for (size_t j = 0; j < (i < 16 ? bytes : 64); j++) {
      before.vectors[i][j] = (uint8_t)(1 + 7 * i + j);
    }
    before.masks[i % 8] = has_avx512 ? 0x101 * i : 0;
  }
  before.mxcsr = kAllMasked;
  __drts_budget = -1;
}

static void check(const char* what) {
  if (memcmp(&before, &after, sizeof before) != 0) {
    printf("lost %s\n", what);
  }
}

static void check_widths(void) {
  prepare(16, 0);
  EXECUTE(&before, &after, LOAD("movups", "xmm", LOW) POLL STORE("movups", "xmm", LOW));
  check("SSE");
  if (__builtin_cpu_supports("avx")) {
    prepare(32, 0);
    EXECUTE(&before, &after,
            "vzeroupper\n" LOAD("vmovups", "ymm", LOW) POLL STORE("vmovups", "ymm", LOW));
    check("AVX");
  }
  if (__builtin_cpu_supports("avx512f")) {
    prepare(16, 1);
    EXECUTE(&before, &after,
            "vzeroupper\n" LOAD("vmovups", "xmm", LOW) LOAD_AVX512 POLL STORE("vmovups", "zmm", LOW)
                STORE_AVX512);
    check("AVX-512 with short vectors");
    prepare(64, 1);
    EXECUTE(&before, &after,
            LOAD("vmovups", "zmm", LOW) LOAD_AVX512 POLL STORE("vmovups", "zmm", LOW) STORE_AVX512);
    check("AVX-512");
  }
}

int main(void) {
  memset(&junk, 0xff, sizeof junk);
  junk.mxcsr = kAllMasked | kInexact;
  check_widths();
  __asm__ volatile("fld1\nfstp %st");
  check_widths();
  printf("%d polls\n", polls);
}
