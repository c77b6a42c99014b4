// The entries that must keep registers which C++ would not. drts/abi/firmware.h lists them.
        .syntax unified
        .thumb
        .cfi_sections .debug_frame
        // No floating-point value is passed, so this links with either convention.
        .eabi_attribute Tag_ABI_VFP_args, 3

        .text

        .macro function name
        .globl \name
        .type \name, %function
        .p2align 1
\name:  .cfi_startproc
        .endm

        .macro end name
        .cfi_endproc
        .size \name, . - \name
        .endm

        // Pushes the struct Saved of hooks.cpp.
        .macro save
        push {r0-r3, r12, lr}
        .cfi_def_cfa_offset 24
        .cfi_offset lr, -4
        .endm

        // Calls r12(r0, saved), and keeps the flags. A leaf function's stack may not be aligned.
        .type call_hook, %function
call_hook:
        .cfi_startproc
        mov r1, sp
        push {r4, r5, lr}
        .cfi_def_cfa_offset 12
        .cfi_offset lr, -4
        .cfi_offset r5, -8
        .cfi_offset r4, -12
        mrs r5, apsr
        mov r4, sp
        .cfi_def_cfa_register r4
        bic r2, r4, #7
        mov sp, r2
        blx r12
        mov sp, r4
        .cfi_def_cfa_register sp
        msr apsr_nzcvq, r5
        pop {r4, r5, pc}
        end call_hook

        .type call_on_poll, %function
call_on_poll:
        ldr r12, =__drts_on_poll
        b.n call_hook

        // `slot` is the register's place in a Saved, if it has one.
        .macro spent register, slot
        function __drts_spent_\register
        save
        mov r0, \register
        bl call_on_poll
        .ifb \slot
        mov \register, r0
        .else
        str r0, [sp, #4 * \slot]
        .endif
        pop {r0-r3, r12, pc}
        end __drts_spent_\register
        .endm

        .irp n, 0, 1, 2, 3
        spent r\n, \n
        .endr
        .irp n, 4, 5, 6, 7, 8, 9, 10, 11
        spent r\n
        .endr
        spent r12, 4

        function __drts_spent_access
        save
        mov r0, r2
        ldr r12, =__drts_on_access
        bl call_hook
        str r0, [sp, #8]
        pop {r0-r3, r12, pc}
        end __drts_spent_access

        .macro keep_all hook
        save
        ldr r12, =\hook
        bl call_hook
        pop {r0-r3, r12, pc}
        .endm

        // For the middle of the firmware's own assembly.
        .irp name, loop, wfi, semihosting
        function __drts_\name
        keep_all __drts_on_\name
        end __drts_\name
        .endr

        function __drts_check
        push {r0, r1}
        ldr r0, =__drts_budget
        ldr r1, [r0]
        subs r1, r1, r12
        str r1, [r0]
        pop {r0, r1}
        it pl
        bxpl lr
        keep_all __drts_on_check
        end __drts_check

        // Returns at once without Settings::kTraces, which is bit 0 of the settings.
        function __drts_resumed
        ldr r12, =__drts_settings
        ldr r12, [r12]
        lsrs r12, r12, #1
        it cc
        bxcc lr
        keep_all __drts_on_resumed
        end __drts_resumed

        .macro accesses size, suffix
        function __drts_load\size
        cmp r0, #0x40000000
        itt lo
        ldr\suffix\()lo r0, [r0]
        bxlo lr
        movs r1, #\size
        b __drts_load_slowly
        end __drts_load\size

        function __drts_store\size
        cmp r0, #0x40000000
        itt lo
        str\suffix\()lo r1, [r0]
        bxlo lr
        cmp r0, #0xe0000000
        bhs 1f
        // A device's register is written at once, but for a replay, which may lack the device.
        ldr r2, =__drts_settings
        ldr r2, [r2]
        tst r2, #16 | 32
        itt eq
        str\suffix\()eq r1, [r0]
        bxeq lr
1:      movs r2, #\size
        b __drts_store_slowly
        end __drts_store\size
        .endm

        accesses 1, b
        accesses 2, h
        accesses 4

        // Every vector. The handler finds the registers and the stacks as the core left them.
        function __drts_exception
        sub sp, #8
        .cfi_def_cfa_offset 8
        push {r0-r3, r12, lr}
        .cfi_def_cfa_offset 32
        .cfi_offset lr, -12
        mov r0, lr
        add r1, sp, #32
        bl __drts_on_exception
        cbnz r0, 1f
        ldr r0, [sp, #20]
1:      str r0, [sp, #28]
        pop {r0-r3, r12, lr}
        add sp, #4
        pop {pc}
        end __drts_exception

        // Calls r1(r0). It stays where it is if that is the main stack, or if a kernel that is
        // starting has yet to move the main stack away.
        function __drts_on_main_stack
        mrs r2, control
        lsls r3, r2, #30
        bpl 1f
        mrs r3, msp
        mov r12, sp
        subs r3, r3, r12
        cmp r3, #256
        bhs 2f
1:      bx r1
2:      push {r4, lr}
        .cfi_undefined lr
        bic r2, #2
        msr control, r2
        isb
        mov r4, sp
        bic r2, r4, #7
        mov sp, r2
        blx r1
        mov sp, r4
        mrs r2, control
        orr r2, #2
        msr control, r2
        isb
        pop {r4, pc}
        end __drts_on_main_stack

        function __drts_borrow_privilege
        svc 0
        .globl __drts_borrowed_privilege
__drts_borrowed_privilege:
        bx lr
        end __drts_borrow_privilege

        // Stores r2 bytes of r1 at r0. If that faults, the runtime goes on at __drts_tried_store.
        function __drts_try_store
        cmp r2, #2
        bhi 2f
        beq 1f
        strb r1, [r0]
        bx lr
1:      strh r1, [r0]
        bx lr
2:      str r1, [r0]
        .globl __drts_tried_store
__drts_tried_store:
        bx lr
        end __drts_try_store

        // For a debugger's breakpoint. r0 is where the firmware goes on, or 0 if it ends here.
        function __drts_break
        bx lr
        end __drts_break
        .ltorg
