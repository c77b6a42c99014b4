// The part of the runtime that depends on the options. The wrapper adds this file to each link.
        .syntax unified

        .macro object name, bytes
        .globl \name
        .type \name, %object
        .size \name, \bytes
\name:  .space \bytes
        .endm

        .section .rodata.drts_settings, "a", %progbits
        .p2align 3
        .globl __drts_settings, __drts_dma, __drts_log_capacity
        .type __drts_settings, %object
__drts_settings:
        .long DRTS_SETTINGS
        .size __drts_settings, . - __drts_settings
__drts_dma:
        .long DRTS_DMA
__drts_log_capacity:
        .long DRTS_LOG_BYTES

        // For the destructors of C++, as no crtbegin.o is linked.
        .weak __dso_handle
__dso_handle:

        .section .preserve.drts, "aw", %nobits
        .balign 4 * DRTS_VECTORS
        object __drts_vectors, (4 * DRTS_VECTORS)
        object __drts_break_tick, 8
        object __drts_budget, 4
        object __drts_borrowed, 4
        object __drts_runtime, DRTS_STATE_BYTES
        object drts_log, (32 + DRTS_LOG_BYTES)
        object drts_log_end, 0
        .balign 8
