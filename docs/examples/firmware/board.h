// QEMU's MPS2 boards, whose cores run at 25 MHz.
#pragma once

#include <stdint.h>

// NOLINTNEXTLINE(performance-no-int-to-ptr)
#define REGISTER(address) (*(volatile uint32_t*)(address))

#define SYSTICK_CONTROL REGISTER(0xe000e010)
#define SYSTICK_RELOAD REGISTER(0xe000e014)
#define SYSTICK_VALUE REGISTER(0xe000e018)
#define NVIC_ENABLE REGISTER(0xe000e100)
#define UART_DATA REGISTER(0x40004000)
#define UART_STATE REGISTER(0x40004004)
#define UART_CONTROL REGISTER(0x40004008)
#define UART_CLEAR REGISTER(0x4000400c)
#define UART_DIVIDER REGISTER(0x40004010)

enum { kCyclesPerMs = 25000, kUartIrq = 0 };

void start_systick(uint32_t cycles);
void start_receiver(void);
void print(const char* text);
void print_number(uint32_t number);
_Noreturn void leave_qemu(int status);
