// The way from an inline poll to __drts_poll, which include/drts/abi/abi.h describes. The code with
// the poll spills nothing for it, so this keeps every register but the budget's and the flags.

// x87, SSE, AVX, AVX-512 and APX. AMX's tiles are large, and the runtime leaves them alone.
#define SAVED_STATE 0x800e7
#define FXSAVE_BYTES 512
#define XSAVE_HEADER_BYTES 64

// What follows the call, as offsets from the return address.
#define SITE_OPERAND 1
#define JUMP_OPERAND 6
#define AFTER_JUMP 10

  .macro begin name
  .globl \name
  .type \name, @function
\name:
  .cfi_startproc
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

  .type __drts_call_poll, @function
__drts_call_poll:
  .cfi_startproc
  .cfi_def_cfa_offset 24
  .cfi_offset %rip, -24
  pushq %rbp
  .cfi_def_cfa_offset 32
  .cfi_offset %rbp, -32
  movq %rsp, %rbp
  .cfi_def_cfa_register %rbp
  .irp register, rbx, rax, rcx, rdx, rsi, rdi, r8, r9, r10, r11
  pushq %\register
  .endr
  .cfi_offset %rbx, -40

  movl state_bytes(%rip), %ebx
  testl %ebx, %ebx
  jnz 1f
  callq measure_state
1:
  subq %rbx, %rsp
  andq $-64, %rsp
  cmpl $FXSAVE_BYTES, %ebx
  jne 2f
  fxsave64 (%rsp)
  jmp 3f
2:
  // xsave writes only part of its header, and xrstor checks all of it.
  xorl %edx, %edx
  .irp word, 0, 1, 2, 3, 4, 5, 6, 7
  movq %rdx, FXSAVE_BYTES + 8 * \word(%rsp)
  .endr
  movl $SAVED_STATE, %eax
  xsave64 (%rsp)
3:
  emms  // A function expects the x87 stack to be empty.

  movq 24(%rbp), %rdi
  movslq SITE_OPERAND(%rdi), %rax
  leaq SITE_OPERAND(%rdi,%rax), %rdi
  callq __drts_poll@PLT

  cmpl $FXSAVE_BYTES, %ebx
  jne 4f
  fxrstor64 (%rsp)
  jmp 5f
4:
  xorl %edx, %edx
  movl $SAVED_STATE, %eax
  xrstor64 (%rsp)
5:
  leaq -10 * 8(%rbp), %rsp
  .irp register, r11, r10, r9, r8, rdi, rsi, rdx, rcx, rax, rbx, rbp
  popq %\register
  .endr
  .cfi_def_cfa %rsp, 16
  .cfi_offset %rip, -8
  .cfi_same_value %rbp
  .cfi_same_value %rbx
  addq $8, %rsp
  .cfi_def_cfa_offset 8
  retq
end __drts_call_poll

// Sets state_bytes and ebx. Changes eax, ecx, edx, esi and edi.
  .type measure_state, @function
measure_state:
  .cfi_startproc
  movl $FXSAVE_BYTES, %edi
  movl $1, %eax
  cpuid
  btl $27, %ecx  // OSXSAVE
  jnc 3f
  addl $XSAVE_HEADER_BYTES, %edi
  movl $SAVED_STATE & ~3, %esi  // The first two parts are in the area of fxsave.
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
  movl %edi, %ebx
  movl %edi, state_bytes(%rip)
  retq
end measure_state

  .local state_bytes
  .comm state_bytes, 4, 4

  .section .note.GNU-stack, "", @progbits
