// picolibc's ways out through semihosting, which the wrapper has the linker wrap. They are linked
// only if they are used.
        .syntax unified
        .thumb
        .eabi_attribute Tag_ABI_VFP_args, 3
        .text

        .irp name, sys_semihost_exit, sys_semihost_exit_extended
        .globl __wrap_\name
        .type __wrap_\name, %function
__wrap_\name:
        push {r0, lr}
        movs r0, #0x18
        bl __drts_semihosting
        pop {r0, lr}
        b __real_\name
        .endr
