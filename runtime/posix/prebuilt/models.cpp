#if defined(__x86_64__)

#include "posix/prebuilt/models.h"

#include <cpuid.h>
#include <sched.h>
#include <sys/syscall.h>

#include <array>
#include <cerrno>
#include <cstring>
#include <ctime>

#include "host/repeatability.h"
#include "platform/real_function.h"
#include "platform/real_time.h"
#include "posix/call.h"
#include "posix/fd/random.h"
#include "posix/syscall.h"

namespace drts::posix {
namespace {

using Kind = platform::x86::Instruction::Kind;

// In the order of their numbers, as the entry pushes them.
enum Register : uint8_t { kRax, kRcx, kRdx, kRsi = 6, kRdi, kR8, kR9, kR10, kCount = 16 };

struct Frame {
  std::array<uint64_t, kCount> registers;
  uint64_t flags;
  uint64_t stub;
  uint64_t packed;
};

// It counts the nanoseconds of the program's monotonic clock.
void read_counter(Frame& frame) {
  timespec now{};
  own_system_call(SYS_clock_gettime, {CLOCK_MONOTONIC, reinterpret_cast<long>(&now)});
  const auto count = static_cast<uint64_t>(platform::to_nanoseconds(now));
  frame.registers[kRax] = count & UINT32_MAX;
  frame.registers[kRdx] = count >> 32;
}

void read_random(Frame& frame, size_t target, size_t bytes) {
  constexpr uint64_t kArithmeticFlags = 0x8d5;
  constexpr uint64_t kCarry = 1;
  uint64_t value = bytes == 2 ? frame.registers[target] : 0;
  if (host::running() != nullptr) {
    draw_random("rdrand", &value, bytes);
  } else {
    DRTS_REAL(arc4random_buf)(&value, bytes);
  }
  frame.registers[target] = value;
  frame.flags = (frame.flags & ~kArithmeticFlags) | kCarry;
}

// These return on another stack, or not at all.
bool needs_own_place(long number) {
  if (number == SYS_clone || number == SYS_clone3 || number == SYS_vfork) {
    host::note_outside_input(
        "a system call in assembly starts a thread or a process outside the schedule");
    return true;
  }
  return number == SYS_rt_sigreturn || number == SYS_exit || number == SYS_arch_prctl;
}

void enter_kernel(Frame& frame) {
  const auto word = [&](Register which) { return static_cast<long>(frame.registers[which]); };
  frame.registers[kRcx] = needs_own_place(word(kRax)) ? 1 : 0;
  if (frame.registers[kRcx] == 0) {
    const long result = own_system_call(
        word(kRax), {word(kRdi), word(kRsi), word(kRdx), word(kR10), word(kR8), word(kR9)});
    frame.registers[kRax] = static_cast<uint64_t>(result == -1 ? -errno : result);
  }
}

}  // namespace

extern "C" {

__attribute__((used)) constinit bool drts_has_xsave = false;
void drts_enter_models();

__attribute__((used)) void drts_run_model(Frame& frame) {
  const int saved_errno = errno;
  const auto kind = static_cast<Kind>(frame.packed & 0xff);
  if (kind == Kind::kSystemCall) {
    enter_kernel(frame);
  } else if (kind == Kind::kReadRandom) {
    read_random(frame, frame.packed >> 8 & 0xff, frame.packed >> 16);
  } else {
    read_counter(frame);
  }
  if (kind == Kind::kReadCounterAndCpu) {
    frame.registers[kRcx] = static_cast<uint64_t>(sched_getcpu());
  }
  errno = saved_errno;
}

}  // extern "C"

void (*entry_of_models())() {
  unsigned features = 0;
  unsigned unused = 0;
  __get_cpuid(1, &unused, &unused, &features, &unused);
  drts_has_xsave = (features & bit_OSXSAVE) != 0;
  return drts_enter_models;
}

}  // namespace drts::posix

// To an unwinder, the replaced instruction has called it. The vector state up to AVX-512's takes
// 2,688 bytes, of which those from 512 on are a header that must be zero.
asm(R"(
  .pushsection .text
  .hidden drts_enter_models
  .type drts_enter_models, @function
drts_enter_models:
  .cfi_startproc
  .cfi_def_cfa_offset 152
  .cfi_offset %rip, -136
  endbr64
  pushfq
  .cfi_adjust_cfa_offset 8
  .irp register, r15, r14, r13, r12, r11, r10, r9, r8, rdi, rsi, rbp, rax, rbx, rdx, rcx, rax
  push %\register
  .cfi_adjust_cfa_offset 8
  .endr
  .cfi_rel_offset %rbx, 24
  mov %rsp, %rbx
  .cfi_def_cfa_register %rbx
  cld
  sub $2688, %rsp
  and $-64, %rsp
  .irp offset, 512, 520, 528, 536, 544, 552, 560, 568
  movq $0, \offset(%rsp)
  .endr
  mov $0xe7, %eax
  xor %edx, %edx
  cmpb $0, drts_has_xsave(%rip)
  je 1f
  xsave64 (%rsp)
  jmp 2f
1: fxsave64 (%rsp)
2: mov %rbx, %rdi
  call drts_run_model
  mov $0xe7, %eax
  xor %edx, %edx
  cmpb $0, drts_has_xsave(%rip)
  je 3f
  xrstor64 (%rsp)
  jmp 4f
3: fxrstor64 (%rsp)
4: mov %rbx, %rsp
  .cfi_def_cfa_register %rsp
  .irp register, rax, rcx, rdx, rbx, rbp, rbp, rsi, rdi, r8, r9, r10, r11, r12, r13, r14, r15
  pop %\register
  .cfi_adjust_cfa_offset -8
  .endr
  popfq
  .cfi_adjust_cfa_offset -8
  ret
  .cfi_endproc
  .size drts_enter_models, . - drts_enter_models
  .popsection
)");

#endif
