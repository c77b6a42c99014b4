@ Clears all from the end of the data to the end of .bss, and leaves the stack as it is.
        .syntax unified
        .thumb
        .section .isr_vector, "a"
        .word _estack, Reset_Handler
        .space 13 * 4
        .word SysTick_Handler

        .text
        .globl Reset_Handler
        .thumb_func
Reset_Handler:
        ldr r0, =_sdata
        ldr r1, =_edata
        ldr r2, =_sidata
1:      cmp r0, r1
        ittt lo
        ldrlo r3, [r2], #4
        strlo r3, [r0], #4
        blo 1b
        ldr r1, =_ebss
        movs r3, #0
2:      cmp r0, r1
        itt lo
        strlo r3, [r0], #4
        blo 2b
        bl main
        @ Exits with main's status.
        mov r1, r0
        ldr r0, =0x20026
        push {r0, r1}
        mov r1, sp
        movs r0, #0x20
        bkpt 0xab
