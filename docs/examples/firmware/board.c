// Start-up code and drivers. Nothing here knows of drts.
#include "board.h"

extern uint32_t data_in_flash[], data_begin[], data_end[], bss_begin[], bss_end[], stack_top[];
int main(void);

void Reset_Handler(void) {
  REGISTER(0xe000ed88) |= 0xf << 20;  // The FPU, if there is one.
  for (uint32_t *from = data_in_flash, *to = data_begin; to < data_end;) {
    *to++ = *from++;
  }
  for (uint32_t* to = bss_begin; to < bss_end;) {
    *to++ = 0;
  }
  UART_DIVIDER = 16;
  UART_CONTROL = 1;
  leave_qemu(main());
}

void Default_Handler(void) {
  print("unexpected exception\n");
  leave_qemu(3);
}

#define HANDLER(name) void name(void) __attribute__((weak, alias("Default_Handler")))
HANDLER(HardFault_Handler);
HANDLER(SVC_Handler);
HANDLER(PendSV_Handler);
HANDLER(SysTick_Handler);
HANDLER(UART_Handler);
HANDLER(Timer0_Handler);
HANDLER(Timer1_Handler);

__attribute__((section(".vectors"), used)) static const struct {
  uint32_t* stack;
  void (*handlers[25])(void);
} vectors = {
    stack_top,
    {Reset_Handler, Default_Handler, HardFault_Handler, [10] = SVC_Handler, [13] = PendSV_Handler,
     SysTick_Handler, UART_Handler, [23] = Timer0_Handler, Timer1_Handler}};

void start_systick(uint32_t cycles) {
  SYSTICK_RELOAD = cycles - 1;
  SYSTICK_VALUE = 0;
  SYSTICK_CONTROL = 7;
}

void start_receiver(void) {
  UART_CONTROL = 1 | 2 | 8;
  (void)UART_DATA;  // QEMU passes input on after a read.
  NVIC_ENABLE = 1 << kUartIrq;
}

void print(const char* text) {
  for (; *text != '\0'; ++text) {
    while ((UART_STATE & 1) != 0) {
    }
    UART_DATA = (uint8_t)*text;
  }
}

void print_number(uint32_t number) {
  char digits[11];
  char* first = &digits[10];
  *first = '\0';
  do {
    *--first = (char)('0' + number % 10);
    number /= 10;
  } while (number != 0);
  print(first);
}

// Through semihosting.
void leave_qemu(int status) {
  const uint32_t block[2] = {0x20026, (uint32_t)status};
  for (;;) {
    __asm__ volatile("movs r0, #0x20; mov r1, %0; bkpt 0xab" : : "r"(block) : "r0", "r1", "memory");
  }
}
