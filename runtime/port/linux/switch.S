// The two ways out of a task in a user switch. user_switch.h and user_switch.cpp declare them.
//
// Both leave the same frame on the task's stack, so a task that one suspends the other can resume.
// While a home is parked, its unwind tables lead into the frame that its Registers name. That is how
// gdb and core dumps show a backtrace for a task that no kernel thread runs.

#define STACK_POINTER 0
#define THREAD_POINTER 8

// DWARF for "the frame ends `bytes` above the address that `register` points to".
  .macro cfa_through register, bytes
  .cfi_escape 0x0f, 6, 0x70 + \register, STACK_POINTER, 0x06, 0x23, \bytes & 0x7f | 0x80, \bytes >> 7
  .endm

#if defined(__x86_64__)

#include <cet.h>

#define FRAME_BYTES 56

  .macro enter
  _CET_ENDBR
  .irp register, rbp, rbx, r12, r13, r14, r15
  pushq %\register
  .cfi_adjust_cfa_offset 8
  .cfi_rel_offset %\register, 0
  .endr
  movq %rsp, STACK_POINTER(%rdi)
  movq THREAD_POINTER(%rsi), %rax
  wrfsbase %rax
  .endm

  .macro resume registers
  movq STACK_POINTER(\registers), %rsp
  .cfi_def_cfa %rsp, FRAME_BYTES
  .irp register, r15, r14, r13, r12, rbx, rbp
  popq %\register
  .cfi_adjust_cfa_offset -8
  .cfi_restore %\register
  .endr
  retq
  .endm

  .macro swap_registers
  enter
  resume %rsi
  .endm

  .macro parked_task
  enter
  movq %rsi, %rbx
  cfa_through 3, FRAME_BYTES
  movq %rcx, %rsp
  movq %rsi, %rdi
  movq %rdx, %rsi
  callq *%r8
  resume %rbx
  .endm

#elif defined(__aarch64__)

#define FRAME_BYTES 160

  .macro pair action, first, second, offset
  .ifc \action, save
  stp \first, \second, [sp, #\offset]
  .cfi_rel_offset \first, \offset
  .cfi_rel_offset \second, \offset + 8
  .else
  ldp \first, \second, [sp, #\offset]
  .endif
  .endm

  .macro pairs action
  pair \action, x29, x30, 0
  pair \action, x19, x20, 16
  pair \action, x21, x22, 32
  pair \action, x23, x24, 48
  pair \action, x25, x26, 64
  pair \action, x27, x28, 80
  pair \action, d8, d9, 96
  pair \action, d10, d11, 112
  pair \action, d12, d13, 128
  pair \action, d14, d15, 144
  .endm

  .macro enter
  hint #34  // bti c
  sub sp, sp, #FRAME_BYTES
  .cfi_def_cfa_offset FRAME_BYTES
  pairs save
  mov x9, sp
  str x9, [x0, #STACK_POINTER]
  ldr x9, [x1, #THREAD_POINTER]
  msr tpidr_el0, x9
  .endm

  .macro resume registers
  ldr x9, [\registers, #STACK_POINTER]
  mov sp, x9
  .cfi_def_cfa sp, FRAME_BYTES
  pairs load
  add sp, sp, #FRAME_BYTES
  ret
  .endm

  .macro swap_registers
  enter
  resume x1
  .endm

  .macro parked_task
  enter
  mov x19, x1
  cfa_through 19, FRAME_BYTES
  mov sp, x3
  mov x0, x1
  mov x1, x2
  blr x4
  resume x19
  .endm

// GNU_PROPERTY_AARCH64_FEATURE_1_AND, with BTI and PAC.
  .section .note.gnu.property, "a"
  .p2align 3
  .word 4, 16, 5
  .asciz "GNU"
  .word 0xc0000000, 4, 3, 0

#elif defined(__riscv)

#define FRAME_BYTES 208

  .macro slot action, register, offset
  \action \register, \offset(sp)
  .ifc \action, sd
  .cfi_rel_offset \register, \offset
  .endif
  .endm

  .macro slots whole, float
  slot \whole, ra, 192
  .irp n, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11
  slot \whole, s\n, 8*\n
  slot \float, fs\n, 96+8*\n
  .endr
  .endm

  .macro enter
  addi sp, sp, -FRAME_BYTES
  .cfi_def_cfa_offset FRAME_BYTES
  slots sd, fsd
  sd sp, STACK_POINTER(a0)
  ld tp, THREAD_POINTER(a1)
  .endm

  .macro resume registers
  ld sp, STACK_POINTER(\registers)
  .cfi_def_cfa sp, FRAME_BYTES
  slots ld, fld
  addi sp, sp, FRAME_BYTES
  ret
  .endm

  .macro swap_registers
  enter
  resume a1
  .endm

  .macro parked_task
  enter
  mv s1, a1
  cfa_through 9, FRAME_BYTES
  mv sp, a3
  mv a0, a1
  mv a1, a2
  jalr a4
  resume s1
  .endm

#else

// There are no user switches here.
  .macro swap_registers
#if defined(__i386__)
  ud2
#else
  udf #0
#endif
  .endm

  .macro parked_task
  swap_registers
  .endm

#endif

  .text
  .irp name, swap_registers, parked_task
  .p2align 4
  .globl drts_\name
  .hidden drts_\name
  .type drts_\name, %function
drts_\name:
  .cfi_startproc
  \name
  .cfi_endproc
  .size drts_\name, . - drts_\name
  .endr

  .section .note.GNU-stack, "", %progbits
