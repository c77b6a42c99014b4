// picolibc's `abort`, and so its `assert`, calls `raise`. picolibc's `raise` keeps the handlers in
// thread-local storage, which few linker scripts set up. This one does what that one does when
// there is no handler. It is weak, so a call of `signal` brings picolibc's back.
        .syntax unified
        .thumb
        .eabi_attribute Tag_ABI_VFP_args, 3
        .text

        .weak raise
        .type raise, %function
raise:
        push {r0, lr}
        bl getpid
        pop {r1, lr}
        b kill

// GNU ld would take `raise` from the library that `abort` is in, so the wrapper has it wrapped.
        .globl __wrap_raise
        .type __wrap_raise, %function
        .weak __real_raise
__wrap_raise:
        b __real_raise
