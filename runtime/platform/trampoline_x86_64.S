// The way from an inline poll to __drts_poll, which include/drts/abi/abi.h describes. The code with
// the poll spills nothing for it, so this keeps every register but the budget's and the flags.

// Marks the object as fit for indirect branch tracking and shadow stacks. Libraries call the entries
// through the GOT, so each begins with a landing pad. Every return goes to where its call came from.
#include <cet.h>

// The parts of the CPU's state, as xsave and xgetbv number them.
#define X87 0x1
#define XMM 0x2
#define YMM 0x4
#define MASKS 0x20
#define ZMM 0x40
#define HIGH_ZMM 0x80
#define APX 0x80000
#define AVX_STATE (X87 | XMM | YMM)
#define AVX512_STATE (AVX_STATE | MASKS | ZMM | HIGH_ZMM)

// AMX's tiles are large, and the runtime leaves them alone.
#define SAVED_STATE (AVX512_STATE | APX)
#define FXSAVE_BYTES 512
#define XSAVE_HEADER_BYTES 64

// Where plain moves put the registers. They need less room than xsave would.
#define MXCSR_OFFSET 0
#define VECTORS_OFFSET 64
#define MASKS_OFFSET (VECTORS_OFFSET + 32 * 64)

#define LOW_VECTORS 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15
#define HIGH_VECTORS 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30, 31

// What follows the call, as offsets from the return address.
#define SITE_OPERAND 1
#define JUMP_OPERAND 6
#define AFTER_JUMP 10

  .macro begin name
  .globl \name
  .type \name, @function
\name:
  .cfi_startproc
  _CET_ENDBR
  .endm

  .macro end name
  .cfi_endproc
  .size \name, . - \name
  .endm

  .macro entries register
  .p2align 4
begin __drts_check_\register
  testq %\register, %\register
  js 1f
  retq
1:
  movq %\register, %fs:__drts_budget@tpoff
  callq poll_in_line
  movq %fs:__drts_budget@tpoff, %\register
  retq
end __drts_check_\register

begin __drts_spent_\register
  movq %\register, %fs:__drts_budget@tpoff
  callq poll_out_of_line
  movq %fs:__drts_budget@tpoff, %\register
  retq
end __drts_spent_\register
  .endm

  .text
  .irp register, rax, rbx, rcx, rdx, rsi, rdi, rbp, r8, r9, r10, r11, r12, r13, r14, r15
  entries \register
  .endr

begin __drts_check_memory
  cmpq $0, %fs:__drts_budget@tpoff
  jns 1f
  callq poll_in_line
1:
  retq
end __drts_check_memory

begin __drts_spent_memory
  callq poll_out_of_line
  retq
end __drts_spent_memory

// These two push the place where the function with the poll goes on. Unwinders are given that as the
// return address, since the real one may lie outside the function.
  .type poll_in_line, @function
poll_in_line:
  .cfi_startproc
  pushq 8(%rsp)
  .cfi_adjust_cfa_offset 8
  jmp __drts_call_poll
end poll_in_line

  .type poll_out_of_line, @function
poll_out_of_line:
  .cfi_startproc
  pushq %rax
  .cfi_adjust_cfa_offset 8
  movq 16(%rsp), %rax
  movslq JUMP_OPERAND(%rax), %rax
  addq 16(%rsp), %rax
  addq $AFTER_JUMP, %rax
  pushq %rax
  .cfi_adjust_cfa_offset 8
  movq 8(%rsp), %rax
  popq (%rsp)
  .cfi_adjust_cfa_offset -8
  jmp __drts_call_poll
end poll_out_of_line

  .macro call_runtime
  movq 24(%rbp), %rdi
  movslq SITE_OPERAND(%rdi), %rax
  leaq SITE_OPERAND(%rdi,%rax), %rdi
  callq __drts_poll@PLT
  .endm

// Each load clears the rest of its register, which was unused and so zero.
  .macro call_runtime_keeping kind, bytes
  .irp n, LOW_VECTORS
  vmovaps %\kind\n, VECTORS_OFFSET + \bytes * \n(%rsp)
  .endr
  vzeroupper
  call_runtime
  .irp n, LOW_VECTORS
  vmovaps VECTORS_OFFSET + \bytes * \n(%rsp), %\kind\n
  .endr
  .endm

// xsave and xrstor can take as long as a short slice of vectorized code, and moves take a fifth of
// that. Only the width in use is moved, since a wider load would slow SSE code down afterwards.
// Takes the parts in use in eax, and movable_state in ebx.
  .macro poll_with_moves
  stmxcsr MXCSR_OFFSET(%rsp)
  testb $HIGH_ZMM, %bl
  jz 1f
  .irp n, HIGH_VECTORS
  vmovaps %zmm\n, VECTORS_OFFSET + 64 * \n(%rsp)
  .endr
  .irp n, 0, 1, 2, 3, 4, 5, 6, 7
  kmovq %k\n, MASKS_OFFSET + 8 * \n(%rsp)
  .endr
1:
  testb $ZMM | YMM, %al
  jz 3f
  testb $ZMM, %al
  jz 2f
  call_runtime_keeping zmm, 64
  jmp 4f
2:
  call_runtime_keeping ymm, 32
  jmp 4f
3:
  call_runtime_keeping xmm, 16
4:
  testb $HIGH_ZMM, %bl
  jz 5f
  .irp n, HIGH_VECTORS
  vmovaps VECTORS_OFFSET + 64 * \n(%rsp), %zmm\n
  .endr
  .irp n, 0, 1, 2, 3, 4, 5, 6, 7
  kmovq MASKS_OFFSET + 8 * \n(%rsp), %k\n
  .endr
5:
  ldmxcsr MXCSR_OFFSET(%rsp)
  .endm

  .macro poll_with_xsave
  cmpl $FXSAVE_BYTES, state_bytes(%rip)
  jne 1f
  fxsave64 (%rsp)
  jmp 2f
1:
  // xsave writes only part of its header, and xrstor checks all of it.
  xorl %edx, %edx
  .irp word, 0, 1, 2, 3, 4, 5, 6, 7
  movq %rdx, FXSAVE_BYTES + 8 * \word(%rsp)
  .endr
  movl $SAVED_STATE, %eax
  xsave64 (%rsp)
2:
  emms  // A function expects the x87 stack to be empty.
  call_runtime
  cmpl $FXSAVE_BYTES, state_bytes(%rip)
  jne 3f
  fxrstor64 (%rsp)
  jmp 4f
3:
  xorl %edx, %edx
  movl $SAVED_STATE, %eax
  xrstor64 (%rsp)
4:
  .endm

  .type __drts_call_poll, @function
__drts_call_poll:
  .cfi_startproc
  .cfi_def_cfa_offset 24
  .cfi_offset %rip, -24
  // While access_log.cpp logs every access, the budget is spent at every other poll too.
  pushq %rax
  .cfi_adjust_cfa_offset 8
  movq %fs:__drts_budget@tpoff, %rax
  cmpq %fs:__drts_quiet_budget@tpoff, %rax
  popq %rax
  .cfi_adjust_cfa_offset -8
  jge 6f
  pushq %rbp
  .cfi_def_cfa_offset 32
  .cfi_offset %rbp, -32
  movq %rsp, %rbp
  .cfi_def_cfa_register %rbp
  .irp register, rbx, rax, rcx, rdx, rsi, rdi, r8, r9, r10, r11
  pushq %\register
  .endr
  .cfi_offset %rbx, -40

  cmpl $0, state_bytes(%rip)
  jne 1f
  callq find_movable_state
  callq measure_state
1:
  movl state_bytes(%rip), %eax
  subq %rax, %rsp
  andq $-64, %rsp

  movl movable_state(%rip), %ebx
  testl %ebx, %ebx
  jz .Lxsave
  movl $1, %ecx
  xgetbv  // The parts in use.
  testb $X87, %al
  jz .Lmoves
.Lxsave:
  poll_with_xsave
  jmp .Lrestored
.Lmoves:
  poll_with_moves
.Lrestored:

  leaq -10 * 8(%rbp), %rsp
  .irp register, r11, r10, r9, r8, rdi, rsi, rdx, rcx, rax, rbx, rbp
  popq %\register
  .endr
6:
  .cfi_def_cfa %rsp, 16
  .cfi_offset %rip, -8
  .cfi_same_value %rbp
  .cfi_same_value %rbx
  addq $8, %rsp
  .cfi_def_cfa_offset 8
  retq
end __drts_call_poll

// Sets movable_state to the parts that the CPU has, if moves will do for them. Changes eax, ebx, ecx,
// edx and esi.
  .type find_movable_state, @function
find_movable_state:
  .cfi_startproc
  movl $1, %eax
  cpuid
  btl $27, %ecx  // OSXSAVE
  jnc 2f
  movl $0xd, %eax
  movl $1, %ecx
  cpuid
  btl $2, %eax  // Whether xgetbv can tell the parts in use.
  jnc 2f
  xorl %ecx, %ecx
  xgetbv
  andl $SAVED_STATE, %eax
  movl %eax, %esi
  cmpl $AVX_STATE, %esi
  je 1f
  cmpl $AVX512_STATE, %esi
  jne 2f
  movl $7, %eax
  xorl %ecx, %ecx
  cpuid
  btl $6, %ecx  // VBMI2. The CPUs before it lower their clock for a 512-bit move.
  jnc 2f
1:
  movl %esi, movable_state(%rip)
2:
  retq
end find_movable_state

// Sets state_bytes. Changes eax, ebx, ecx, edx, esi and edi.
  .type measure_state, @function
measure_state:
  .cfi_startproc
  movl $FXSAVE_BYTES, %edi
  movl $1, %eax
  cpuid
  btl $27, %ecx  // OSXSAVE
  jnc 3f
  addl $XSAVE_HEADER_BYTES, %edi
  movl $SAVED_STATE & ~(X87 | XMM), %esi  // Those two are in the area of fxsave.
1:
  bsfl %esi, %ecx
  jz 3f
  btrl %ecx, %esi
  movl $0xd, %eax
  cpuid  // The part's size and offset, or zeros.
  addl %ebx, %eax
  cmpl %eax, %edi
  cmovbl %eax, %edi
  jmp 1b
3:
  movl %edi, state_bytes(%rip)
  retq
end measure_state

  .local state_bytes
  .comm state_bytes, 4, 4
  .local movable_state
  .comm movable_state, 4, 4

  .section .note.GNU-stack, "", @progbits
